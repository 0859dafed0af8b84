"""Clocks and memory gauges."""

import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress

import psutil


def best_seconds(call: Callable[[], object], repeats: int = 5, at_least: float = 0.5) -> float:
    """The fastest of several warm calls. Other processes only ever make a call slower."""
    call()
    times, started = list[float](), time.perf_counter()
    while len(times) < repeats or time.perf_counter() - started < at_least:
        before = time.perf_counter()
        call()
        times.append(time.perf_counter() - before)
    return min(times)


def command(line: str, repeats: int = 1, environment: Mapping[str, str] | None = None) -> tuple[float, float]:
    """The fewest seconds that a wfopt command takes, and the most megabytes that it and its workers hold."""
    seconds, peak = [], 0
    for _ in range(repeats):
        started = time.perf_counter()
        quiet = subprocess.DEVNULL
        process = psutil.Popen(
            [sys.executable, "-m", "wfopt", *line.split()], stdout=quiet, stderr=quiet, env=environment
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(one.memory_info().rss for one in (process, *process.children())))
                process.wait(0.1)
        if process.returncode:
            raise SystemExit(f"wfopt {line} failed")
        seconds.append(time.perf_counter() - started)
    return min(seconds), peak / 1e6
