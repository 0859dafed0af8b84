"""Running every entry on every scenario and seed, each in a process of its own."""

import os
import signal
import subprocess
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from wfopt.competition.entrant import FOUND_NOTHING, STOPPED_AT_BUDGET
from wfopt.competition.entries import Entry
from wfopt.competition.referee import OVERSPENT, Referee, run_token
from wfopt.competition.server import serving
from wfopt.runs.folder import file_name_for


class Heat(NamedTuple):
    entry: Entry
    scenario: int
    seed: int
    run: int
    log: Path


@dataclass
class Contest:
    """`seconds` is the time limit of each process, and `logs` is the folder for what they print."""

    referee: Referee
    seconds: float
    logs: Path
    _stopping: threading.Event = field(default_factory=threading.Event)

    def hold(
        self, entries: Sequence[Entry], seeds: Sequence[int], jobs: int, show: Callable[[int, int], None]
    ) -> None:
        ledger = self.referee.ledger
        heats = []
        self.logs.mkdir(exist_ok=True)
        for number, entry in enumerate(entries, 1):
            team = ledger.team_of(ledger.issue_token(entry.name)) or 0
            for seed in seeds:
                run = ledger.open_run(team, len(seeds))
                for scenario in range(len(self.referee.scorers)):
                    log = (
                        self.logs / f"{number}-{file_name_for(entry.name)}-scenario{scenario}-seed{seed}.log"
                    )
                    heats.append(Heat(entry, scenario, seed, run, log))
        with serving(self.referee) as url, ThreadPoolExecutor(jobs) as pool:
            try:
                for done, future in enumerate(
                    as_completed([pool.submit(self._play, heat, url) for heat in heats]), 1
                ):
                    future.result()
                    show(done, len(heats))
            finally:
                self._stopping.set()

    def _play(self, heat: Heat, url: str) -> None:
        rules = self.referee.rules
        mark = None
        share = max(rules.budget // len(self.referee.scorers), 1) if rules.total else rules.budget
        with self.referee.admitting(heat.run, heat.scenario) as token, heat.log.open("wb") as log:
            facts = {"URL": url, "TOKEN": token, "RUN": run_token(token, heat.run), "SCENARIO": heat.scenario}
            facts |= {"SEED": heat.seed, "BUDGET": share}
            environment = os.environ | {f"WFOPT_{name}": str(value) for name, value in facts.items()}
            environment["PYTHONUNBUFFERED"] = "1"  # Or a stopped entry would take its last words with it.
            try:
                if not self._stopping.is_set():
                    process = subprocess.Popen(
                        heat.entry.command,
                        env=environment,
                        stdin=subprocess.DEVNULL,
                        stdout=log,
                        stderr=log,
                        start_new_session=True,
                    )
                    mark = self._watch(process, heat.entry)
                else:
                    mark = "interrupted"
            except OSError as error:
                log.write(f"The entry cannot be started: {error}\n".encode())
                mark = "crashed"
        if failure := self.referee.failure:
            raise failure
        if mark:
            self.referee.ledger.mark(heat.run, heat.scenario, mark)

    def _watch(self, process: "subprocess.Popen[bytes]", entry: Entry) -> str | None:
        """Wait for the process to end, and return the mark that it has earned."""
        deadline = time.monotonic() + self.seconds
        try:
            while (status := process.poll()) is None:
                if self._stopping.wait(0.05) or self.referee.failure:
                    return "interrupted"
                if time.monotonic() > deadline:
                    return "timed out"
        finally:
            with suppress(OSError):
                if hasattr(os, "killpg"):  # With any children that it has left behind.
                    os.killpg(process.pid, signal.SIGKILL)
                elif process.poll() is None:
                    subprocess.run(["taskkill", "/T", "/F", "/PID", str(process.pid)], capture_output=True)
            process.kill()
            process.wait()
        if entry.is_algorithm and status in (STOPPED_AT_BUDGET, FOUND_NOTHING):
            return OVERSPENT if status == STOPPED_AT_BUDGET else "no legal layout"
        return "crashed" if status else None
