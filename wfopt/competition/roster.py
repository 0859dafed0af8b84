"""The list of a class, from which `wfopt token` admits teams."""

import csv
import io
from pathlib import Path

from wfopt.competition.ledger import checked_team_name
from wfopt.errors import InputError, located, quoted, require
from wfopt.formats.text.files import read_text

_TITLES = ("team", "name", "student")


def read_roster(path: Path, column: str | None = None) -> list[str]:
    """The teams' names.

    Args:
        path: A text file with a name on each line, or a .csv or .tsv table with a row of titles.
        column: The title of the column with the names. By default it is team, name or student.
    """
    text = read_text(path)
    if column or path.suffix.lower() in (".csv", ".tsv"):
        names = _column_of(text, path, column)
    else:
        names = {line: name for line, name in enumerate(text.split("\n"), 1) if name.strip()}
    require(names, f"{path}: holds no names")
    lines: dict[str, int] = {}
    for line, written in names.items():
        with located(f"{path}, line {line}"):
            name = checked_team_name(written)
            require(
                name not in lines, f"{quoted(name)} is on line {lines.get(name)} too; name each team once"
            )
        lines[name] = line
    return list(lines)


def _column_of(text: str, path: Path, column: str | None) -> dict[int, str]:
    """The cells under the title, by their lines."""
    separator = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text), delimiter=separator, strict=True)
    rows = {}
    try:
        for row in reader:
            if "".join(row).strip():
                rows[reader.line_num] = row
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}") from None
    if not rows:
        return {}
    titles = rows.pop(min(rows))
    wanted = (column.strip().lower(),) if column else _TITLES
    matches = [number for number, title in enumerate(titles) if title.strip().lower() in wanted]
    require(
        len(matches) == 1,
        f"{path}: its titles are {', '.join(map(quoted, titles))}; say which has the names with --column",
    )
    for line, row in rows.items():
        require(
            len(row) == len(titles),
            f"{path}, line {line}: {len(row)} cells under {len(titles)} titles; quote a name with a comma",
        )
    return {line: row[matches[0]] for line, row in rows.items()}
