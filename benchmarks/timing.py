"""Clocks and memory gauges."""

import math
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress

import psutil


def seconds_of(call: Callable[[], object]) -> float:
    started = time.perf_counter()
    call()
    return time.perf_counter() - started


def fastest(*calls: Callable[[], object], rounds: int = 6) -> list[float]:
    """The fewest seconds of each call. They take turns, so that a busy spell hits all alike."""
    best = [math.inf] * len(calls)
    for _ in range(rounds):
        for number, call in enumerate(calls):
            turn_ends = time.perf_counter() + 0.25
            while time.perf_counter() < turn_ends:
                best[number] = min(best[number], seconds_of(call))
    return best


def command(line: str, repeats: int = 1, environment: Mapping[str, str] | None = None) -> tuple[float, float]:
    """The fewest seconds that a wfopt command takes, and the most megabytes that it and its workers hold."""
    seconds = []
    peak = 0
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
