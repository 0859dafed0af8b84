"""Zip archives, opened only as far as the size limit goes."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from wfopt.errors import InputError, require
from wfopt.support import limits

ZIP = b"PK\x03\x04"
_MOST_MEMBERS = 10_000
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError)


def member_names(data: bytes) -> list[str] | None:
    """The names of the files in an archive, or None if it is damaged."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return archive.namelist()
    except _DAMAGE:
        return None


def members(data: bytes, path: Path) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file, less what macOS adds."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            entries = archive.infolist()
            size = sum(entry.file_size for entry in entries)
            fits = size <= limits.TIME_SERIES_BYTES and len(entries) < _MOST_MEMBERS
            require(
                fits, f"{path}: unpacks to more than the limit of {limits.TIME_SERIES_BYTES // 2**20} MiB"
            )
            for entry in entries:
                if not entry.is_dir() and not Path(entry.filename).name.startswith("._"):
                    yield entry.filename, archive.read(entry)
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(f"{path}: the zip archive is damaged, cut short or locked") from None
