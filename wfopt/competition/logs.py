"""What an entry prints, kept to a size that a disk and a reader can take."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

KEPT_BYTES = 50_000  # Of the start of a log, and again of its end.
_LONGEST_LINE = 300
_PATIENCE_SECONDS = 2


@contextmanager
def capped_log(path: Path) -> Iterator[int]:
    """Yields a file descriptor for a process to write to. The start and the end of that go to `path`."""
    log = path.open("wb", buffering=0)
    reading, writing = os.pipe()
    copier = threading.Thread(target=_copy, args=(reading, log), daemon=True)
    copier.start()
    try:
        yield writing
    finally:
        os.close(writing)
        # A child that has escaped its entry's process group could hold the pipe open for ever.
        copier.join(_PATIENCE_SECONDS)


def _copy(reading: int, log: BinaryIO) -> None:
    """The start is written as it comes, so that it can be watched and outlives a killed contest."""
    size = 0
    end = b""
    with log, open(reading, "rb", buffering=0) as pipe:
        while chunk := pipe.read(1 << 16):
            room = max(KEPT_BYTES - size, 0)
            size += len(chunk)
            end = (end + chunk[room:])[-KEPT_BYTES:]
            if room:
                with suppress(OSError):  # The ledger reports a full disk. The entry must not block on it.
                    log.write(chunk[:room])
        if size > 2 * KEPT_BYTES:
            end = f"\n[wfopt left out {size - 2 * KEPT_BYTES:,} bytes here]\n".encode() + end
        with suppress(OSError):
            log.write(end)


def last_line(path: Path) -> str:
    """The last words in a log."""
    lines = path.read_text(encoding="utf-8", errors="replace").strip().splitlines() or [""]
    line = "".join(letter if letter.isprintable() else " " for letter in lines[-1])
    return line.removeprefix("wfopt: ")


def shortened(line: str) -> str:
    """A line that fits in a table."""
    return line if len(line) <= _LONGEST_LINE else line[: _LONGEST_LINE - 1] + "…"
