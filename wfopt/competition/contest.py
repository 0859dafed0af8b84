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

from wfopt.competition.entrant import FOUND_NOTHING, STOPPED_AT_BUDGET
from wfopt.competition.heats import CRASHED, INTERRUPTED, NO_LEGAL_LAYOUT, TIMED_OUT, Heat, finish
from wfopt.competition.logs import capped_log, last_line, shortened
from wfopt.competition.referee import OVERSPENT, Referee, run_token
from wfopt.competition.server import serving


@dataclass
class Contest:
    """`seconds` is the time limit of each process, and `logs` is the folder for what they print."""

    referee: Referee
    seconds: float
    logs: Path
    _stopping: threading.Event = field(default_factory=threading.Event)

    def hold(self, heats: Sequence[Heat], jobs: int, show: Callable[[int, int], None]) -> None:
        """Run the `heats`, `jobs` at a time. `show` is told how many are done, and of how many."""
        self.logs.mkdir(exist_ok=True)
        for heat in heats:
            (self.logs / heat.log).unlink(missing_ok=True)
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
        if self._stopping.is_set():
            return
        with (
            self.referee.admitting(heat.run, heat.scenario) as token,
            capped_log(self.logs / heat.log) as log,
        ):
            ending = self._run(heat, self._environment(heat, url, token), log)
        if failure := self.referee.failure:
            raise failure
        if ending != INTERRUPTED:
            mark, reason = self._verdict(heat, ending)
            finish(self.referee.ledger, heat, mark, shortened(reason))

    def _environment(self, heat: Heat, url: str, token: str) -> dict[str, str]:
        rules = self.referee.rules
        share = max(rules.budget // len(self.referee.scorers), 1) if rules.total else rules.budget
        return os.environ | {
            "WFOPT_URL": url,
            "WFOPT_TOKEN": token,
            "WFOPT_RUN": run_token(token, heat.run),
            "WFOPT_SCENARIO": str(heat.scenario),
            "WFOPT_SEED": str(heat.seed),
            "WFOPT_BUDGET": str(share),
            # A stopped entry would otherwise take its last words with it.
            "PYTHONUNBUFFERED": "1",
            # Python's cache misses an edit of a helper that keeps its size and its time to the second.
            "PYTHONDONTWRITEBYTECODE": "1",
        }

    def _run(self, heat: Heat, environment: dict[str, str], log: int) -> int | str:
        """The entry's exit status, or else the mark for what kept it from having one."""
        fault = heat.entry.fault
        if not fault:
            try:
                process = subprocess.Popen(
                    heat.entry.command,
                    env=environment,
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    start_new_session=True,
                )
            except OSError as error:
                fault = str(error)
            else:
                return self._watch(process)
        os.write(log, f"The entry cannot be started: {fault}\n".encode(errors="replace"))
        return CRASHED

    def _verdict(self, heat: Heat, ending: int | str) -> tuple[str | None, str]:
        """The mark that a heat has earned, if any, and the reason for it."""
        said = last_line(self.logs / heat.log)
        if heat.entry.folder:
            said = said.replace(f"{heat.entry.folder.resolve()}{os.sep}", "")
        if ending == TIMED_OUT:
            return TIMED_OUT, f"It was stopped after {self.seconds:g} s."
        if heat.entry.is_algorithm and ending == STOPPED_AT_BUDGET:
            return OVERSPENT, ""
        if heat.entry.is_algorithm and ending == FOUND_NOTHING:
            return NO_LEGAL_LAYOUT, said
        if isinstance(ending, int) and ending < 0:
            return CRASHED, f"It was ended by signal {-ending} ({signal.strsignal(-ending)})."
        if ending:
            return CRASHED, said or f"It ended with exit status {ending}, and printed nothing."
        any_record = "SELECT 1 FROM records WHERE run = ? AND scenario = ?"
        if not self.referee.ledger.value(any_record, heat.run, heat.scenario):
            return NO_LEGAL_LAYOUT, "It ended without having a legal layout evaluated."
        return None, ""

    def _watch(self, process: "subprocess.Popen[bytes]") -> int | str:
        """Wait for the process to end, and return its exit status, or the mark for why it was stopped."""
        deadline = time.monotonic() + self.seconds
        try:
            while (status := process.poll()) is None:
                if self._stopping.wait(0.05) or self.referee.failure:
                    return INTERRUPTED
                if time.monotonic() > deadline:
                    return TIMED_OUT
        finally:
            with suppress(OSError):
                if hasattr(os, "killpg"):  # With any children that it has left behind.
                    os.killpg(process.pid, signal.SIGKILL)
                elif process.poll() is None:
                    subprocess.run(["taskkill", "/T", "/F", "/PID", str(process.pid)], capture_output=True)
            process.kill()
            process.wait()
        return status
