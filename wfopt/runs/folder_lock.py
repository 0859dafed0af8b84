"""Keeping two runs out of one folder, and the files of an old run apart from those of a new one."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from wfopt.errors import InputError
from wfopt.formats.text.files import NotWritten


class FolderLock:
    """Takes a folder for one run. The lock dies with its process, so a killed run blocks no other."""

    def __init__(self, folder: Path) -> None:
        self._file = folder / ".lock"
        self._lock = filelock.FileLock(self._file, timeout=0)
        with suppress(filelock.Timeout):
            self._lock.acquire()
        # A run that was just ending may have removed the file between our opening and our locking it.
        if not (self._lock.is_locked and self._file.exists()):
            self._lock.release()
            raise InputError(f"{folder}: another run is writing here; wait for it, or give another --out")

    def release(self) -> None:
        """Free the folder, and leave no file behind. A second call does nothing."""
        if self._lock.is_locked:
            with suppress(OSError):  # Windows refuses, but there the release itself removes the file.
                self._file.unlink()
            self._lock.release()


@contextmanager
def discarding(paths: Iterable[Path]) -> Iterator[None]:
    """Remove all of these files, or none if one cannot go or the block fails. The block sees them gone."""
    hidden: dict[Path, Path] = {}
    try:
        for path in paths:
            try:
                hidden[path] = path.replace(path.with_name(f".{path.name}.old"))
            except OSError as error:
                raise NotWritten(
                    f"{path}: cannot be replaced: {str(error.strerror).lower()}; "
                    "close any program that has it open"
                ) from None
        yield
    except BaseException:
        for path, old in hidden.items():
            old.replace(path)
        raise
    for old in hidden.values():
        with suppress(OSError):
            old.unlink()
