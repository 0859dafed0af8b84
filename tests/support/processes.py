"""wfopt in processes of its own."""

import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil

WFOPT = [sys.executable, "-m", "wfopt"]


@contextmanager
def started(line, program=WFOPT):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*program, *line.split()], start_new_session=True, **pipes) as process:
        try:
            yield process
        finally:
            for child in children_of(process):
                with suppress(psutil.Error):
                    child.kill()
            process.kill()


def with_full_disk(kib):
    """The command, for a process that cannot write beyond so much of a file."""
    limit = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({kib * 1024},) * 2)"
    return [sys.executable, "-c", f"{limit}; from wfopt.cli import main; main()"]


def children_of(process):
    try:
        return psutil.Process(process.pid).children(recursive=True)
    except psutil.Error:
        return []


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return outcome


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
