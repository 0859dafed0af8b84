"""Reading text in whatever encoding it was saved, and writing files whole or not at all."""

import codecs
import csv
import gzip
import io
import itertools
import json
import math
import os
import threading
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wfopt.errors import InputError, one_line, require
from wfopt.formats.text.signatures import refuse_known_format
from wfopt.support import limits

if TYPE_CHECKING:
    import pandas as pd

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def read_bytes(path: Path, limit: int = limits.FILE_BYTES) -> bytes:
    """A file's content, unzipped if it is gzipped."""
    try:
        with path.open("rb") as file:
            zipped = file.peek(2)[:2] == b"\x1f\x8b"
            too_large = os.fstat(file.fileno()).st_size > limit
            source = gzip.GzipFile(fileobj=file) if zipped else file
            data = b"" if too_large else source.read(limit + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{path}: the gzip data is damaged or cut short") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {(getattr(error, 'strerror', None) or str(error)).lower()}") from None
    require(not too_large and len(data) <= limit, f"{path}: larger than the limit of {limit // 2**20} MiB")
    return data


def read_text(path: Path, limit: int = limits.FILE_BYTES) -> str:
    return decoded(read_bytes(path, limit), path)


def files_beside(path: Path, suffixes: Sequence[str]) -> dict[str, bytes]:
    """The files that differ from `path` only in having one of the `suffixes`, in any case, by their names."""
    stem = Path(path.name.removesuffix(".gz")).stem
    beside = (one for one in path.parent.iterdir() if one.stem == stem and one.suffix.lower() in suffixes)
    return {one.name: read_bytes(one) for one in beside}


def split_part(path: Path) -> tuple[Path, str | None]:
    """The file, and the sheet or layer that FILE:PART names."""
    name, colon, part = path.name.partition(":")
    return (path.parent / name, part) if colon and name and not os.path.exists(path) else (path, None)  # noqa: PTH110


def decoded(data: bytes, path: Path) -> str:
    """A file's text, with every line ending as "\\n".

    Every reader ends here with what it did not recognise, so here other formats are refused by their names.
    """
    refuse_known_format(data, path)
    require(
        not data.startswith(b"PK\x03\x04"),
        f"{path}: a zip archive or a damaged workbook; unpack it, or save it as text",
    )
    encoding = _encoding_of(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        require(encoding == "utf-8", f"{path}: the {encoding.upper()} text is damaged or cut short")
        # Only names and comments differ between legacy code pages. The numbers read the same in all.
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    text = text.replace("\ufeff", "").rstrip("\x00\x1a").replace("\r\r\n", "\n")
    require("\x00" not in text, f"{path}: not a text file")
    require(text.strip(), f"{path}: the file is empty")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _encoding_of(data: bytes) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    # Without a mark, UTF-16 shows in the zero that goes with each Latin letter.
    head = data[:200]
    if head.count(0) <= len(head) // 3:
        return "utf-8"
    return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"


def read_json(path: Path) -> Any:
    return parse_json(read_text(path), path)


def parse_json(text: str, path: Path) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: the JSON is nested too deeply, or holds too long a number") from None


class NotWritten(InputError):
    """The file is as it was."""


def _flush(path: Path, mode: int) -> None:
    descriptor = os.open(path, mode)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def noting_failure(failures: list[str]) -> Iterator[None]:
    """A file that the block cannot write is added to `failures`, and ends only the block."""
    try:
        yield
    except NotWritten as error:
        failures.append(str(error))


@contextmanager
def atomically(path: Path) -> Iterator[Path]:
    """A draft to write, which then takes the place of `path`. Not even a power cut leaves a part."""
    draft = path.parent / f".{path.name[:100]}.{os.getpid()}-{threading.get_ident()}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            _flush(draft, os.O_RDWR)
            draft.replace(path)
            with suppress(OSError):  # Not every system can flush a folder.
                _flush(path.parent, os.O_RDONLY)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise NotWritten(f"{path}: cannot be written: {(error.strerror or str(error)).lower()}") from None


def write_atomically(path: Path, content: str | bytes) -> None:
    with atomically(path) as draft:
        draft.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)


def strict_json(value: Any, indent: int | None = None) -> str:
    """JSON in which numbers that are not finite become null."""

    def finite(item: Any) -> Any:
        if isinstance(item, dict):
            return {key: finite(entry) for key, entry in item.items()}
        if isinstance(item, list | tuple):
            return [finite(entry) for entry in item]
        return None if isinstance(item, float) and not math.isfinite(item) else item

    return json.dumps(finite(value), indent=indent, allow_nan=False)


def check_version(found: object, newest: int, path: Path) -> None:
    require(type(found) is int and found >= 1, f"{path}: the format version is missing or not a whole number")
    newer = f"{path}: format version {found} is newer than this wfopt reads ({newest}); upgrade wfopt"
    require(isinstance(found, int) and found <= newest, newer)


def spreadsheet_safe(cell: Any) -> Any:
    """Lead text that a spreadsheet would run as a formula with an apostrophe."""
    risky = isinstance(cell, str) and cell.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r", "\n"))
    return f"'{cell}" if risky else cell


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([spreadsheet_safe(cell) for cell in row] for row in itertools.chain([header], rows))
    return text.getvalue()


def read_frame(path: Path, names: Sequence[str] = ()) -> "pd.DataFrame":
    """A table that wfopt wrote. The columns `names` stay text, and are as before `spreadsheet_safe`."""
    import pandas as pd

    options: dict[str, Any] = {"keep_default_na": False, "na_values": [""]}
    if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):
        options["float_precision"] = "round_trip"  # Later versions are exact without being asked.
    try:
        frame: pd.DataFrame = pd.read_csv(path, dtype=dict.fromkeys(names, str), low_memory=False, **options)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {one_line(error)}") from None
    for name in frame.columns.intersection(list(names)):
        frame[name] = frame[name].str.replace(r"^'(?= *[-=+@\t\r\n])", "", regex=True)
    return frame
