"""WAsP's observed wind climates (.tab) and turbines (.wtg)."""

from pathlib import Path

import numpy as np

from wfopt.errors import InputError, located, quoted, require
from wfopt.formats.hints import Hints
from wfopt.formats.text.numbers import parse_number
from wfopt.formats.text.xml_tree import Node, parse_xml
from wfopt.scenario.turbine import AIR_DENSITY, TabulatedCurve, ThrustCurve, Turbine
from wfopt.scenario.wind import TableWind, flip_convention
from wfopt.support.arrays import FloatArray


def is_tab(text: str, path: Path) -> bool:
    """By its name, or else by its heading: a position, a count of sectors, and that many frequencies."""
    heading = [line.split() for line in text.split("\n", 4)[1:4]]
    sizes = [len(words) for words in heading]
    by_heading = sizes[:2] == [3, 3] and sizes[2:] == [_number(heading[1][0])] and sizes[2] > 3
    return by_heading or path.name.lower().endswith((".tab", ".tab.gz"))


def parse_tab(text: str, path: Path) -> tuple[TableWind, float]:
    """The wind, and the height in metres at which it was observed."""
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(" \t;")]
    # The first line is free text, but may be blank.
    start = next((k for k, (_, line) in enumerate(lines) if _is_position(line, lines[k + 1 : k + 2])), 1)
    rows = [
        (number, _numbers(line, path, number))
        for number, line in lines[start:]
        if not line.lstrip().startswith("#")
    ]
    require(
        len(rows) > 3, f"{path}: a .tab file has a title, a position, sectors, frequencies and speed bins"
    )

    def checked(row: int, sizes: tuple[float, ...], what: str) -> FloatArray:
        number, values = rows[row]
        require(len(values) in sizes, f"{path}, line {number}: {len(values)} numbers; expected {what}")
        require(row < 2 or (values >= 0).all(), f"{path}, line {number}: a number is negative")
        return values

    height = checked(0, (3,), "latitude, longitude and height")[2]
    sectors, factor, offset = checked(1, (3, 4), "the sectors, a speed factor and a direction offset")[:3]
    frequencies = checked(2, (sectors,), f"the frequencies of {sectors:g} sectors")
    bins = np.array(
        [checked(row, (sectors + 1,), f"a speed and {sectors:g} frequencies") for row in range(3, len(rows))]
    )
    edges, totals = np.append(0, bins[:, 0]), bins[:, 1:].sum(axis=0)
    with located(str(path)):
        require((np.diff(edges[1:]) > 0).all() and factor > 0, "the speeds of the bins must rise")
        for sector in np.flatnonzero(frequencies):
            whole = any(abs(totals[sector] / total - 1) < 0.03 for total in (1, 100, 1000))
            require(
                whole,
                f"the bins of sector {sector + 1} sum to {totals[sector]:g}, not 1000; is the file whole?",
            )
        table = bins[:, 1:] / np.maximum(totals, 1e-300) * frequencies / (frequencies.sum() or 1)
        directions = flip_convention(offset + np.arange(sectors) * 360 / sectors)
        return TableWind(directions, factor * (edges[1:] + edges[:-1]) / 2, table.T), float(height)


def _is_position(line: str, following: list[tuple[int, str]]) -> bool:
    rows = [
        [_number(word) for word in text.replace(";", " ").split()]
        for text in (line, *(text for _, text in following))
    ]
    return all(len(row) in (3, 4) and None not in row for row in rows)


def _number(word: str) -> float | None:
    value = parse_number(word.strip('"').replace(",", "."))
    return value if value is None or abs(value) < 1e15 else None


def _numbers(line: str, path: Path, number: int) -> FloatArray:
    words = line.replace(";", " ").split()
    for word in words:
        require(_number(word) is not None, f"{path}, line {number}: {quoted(word)} is not a number")
    return np.array([_number(word) for word in words], dtype=float)


def parse_wtg(text: str, path: Path, hints: Hints) -> Turbine:
    root = parse_xml(text, path)
    tables = root.descendants("PerformanceTable")
    if not tables:
        raise root.error("is not a WAsP turbine, which has a <PerformanceTable>")
    wanted = hints.air_density or AIR_DENSITY
    table = min(tables, key=lambda node: abs(node.number("airdensity", AIR_DENSITY) - wanted))
    density = table.number("airdensity", AIR_DENSITY)
    hints.note(
        "Power table",
        f"for air of {density:g} kg/m³" + f", of {len(tables)}; see --air-density" * (len(tables) > 1),
    )
    heights = root.descendants("Height")
    if not heights and not hints.hub_height:
        raise InputError(f"{path}: states no hub height; give --hub-height")
    hub_height = hints.hub_height or heights[0].number(above=0)
    with table.blamed():
        return Turbine(
            (hints.diameter or root.number("rotordiameter", above=0)) / 2, hub_height, *_curves(table)
        )


def _curves(table: Node) -> tuple[TabulatedCurve, ThrustCurve]:
    keys = ("windspeed", "poweroutput", "thrustcoefficient")
    points = sorted([point.number(key, low=0) for key in keys] for point in table.descendants("DataPoint"))
    speeds, watts, thrust = np.reshape(points, (-1, 3)).T
    power = TabulatedCurve(speeds, watts / 1000)
    if strategy := table.optional("StartStopStrategy"):
        power = power.between(
            strategy.number("lowspeedcutin", 0.0), strategy.number("highspeedcutout", np.inf)
        )
    idle = table.number("stationarythrustcoefficient", 0.0)
    return power, ThrustCurve(power.speeds, np.interp(power.speeds, speeds, thrust), idle)
