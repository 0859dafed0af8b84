"""Files of turbines that stand already."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from wfopt.errors import InputError, located, quoted, require, warn
from wfopt.formats.ground.assets import (
    DIAMETER,
    HUB_HEIGHT,
    RATED_POWER,
    SIZES,
    TURBINES,
    TYPE,
    attributes_of,
    other_size,
    type_column,
    types_in,
)
from wfopt.formats.ground.layout import read_points
from wfopt.formats.ground.site import farthest_from
from wfopt.formats.ground.windio import Frame
from wfopt.formats.plant.windio import turbines_in
from wfopt.formats.text.choices import NONE
from wfopt.formats.text.columns import column_option
from wfopt.formats.text.kinds import accounted, read_columns
from wfopt.formats.text.table import Table
from wfopt.formats.text.titles import Quantity, simplified
from wfopt.formats.text.yaml_tree import YAML_SUFFIXES, Branch, load_yaml
from wfopt.scenario.scenario import Scenario, has_types
from wfopt.scenario.turbine import Standing, Turbine
from wfopt.support import ranges
from wfopt.support.arrays import FloatArray

_OTHER_TYPE = "give turbines of another type as a windIO wind_farm"
_STATUS = re.compile("status|^(state|stage|phase)$")
_NOT_STANDING = re.compile(
    r"decommis|dismantl|demolish|removed|retired|cancel|withdrawn|refused|rejected|abandon|planned|proposed"
    r"|inactive|(not|non)\W?(built|operat)|out of service|stillgelegt|abgebaut|geplant",
    re.IGNORECASE,
)


def read_standing(path: Path, scenario: Scenario, earns: bool) -> list[Standing]:
    """The turbines in a file.

    Args:
        path: A windIO farm, which brings its own types, or points of the scenario's types.
        scenario: Gives the coordinate system and those types.
        earns: Whether the turbines are our own.
    """
    reader = _of_windio if path.suffix.lower() in YAML_SUFFIXES else _of_points
    xy, types = reader(path, scenario)
    metres = farthest_from(scenario.site, xy)
    require(
        metres < ranges.FARTHEST_STANDING,
        f"{path}: a turbine stands {metres / 1000:,.0f} km from the site; "
        "give x and y in the site's system, or title the columns lon and lat",
    )
    return [Standing(x, y, turbine, earns) for (x, y), turbine in zip(xy.tolist(), types, strict=True)]


def _of_windio(path: Path, scenario: Scenario) -> tuple[FloatArray, list[Turbine]]:
    root = Branch(load_yaml(path), path)
    frame = Frame(scenario.user_system or scenario.projection, scenario.projection)
    xy, types = turbines_in((root.get("wind_farm") or root).items(), frame)
    require(len(xy), f"{path}: has no layouts, so it places no turbine")
    return xy, types


def _of_points(path: Path, scenario: Scenario) -> tuple[FloatArray, list[Turbine]]:
    """The points are of the scenario's own types, at the hub heights that the file may state."""
    type_names = [turbine.name.strip() for turbine in scenario.turbine_types]
    xy, features = read_points(path, scenario.projection, scenario.user_system, type_names=type_names)
    table = attributes_of(features)
    _warn_of_status(table)
    with accounted(table, TURBINES):
        types = (
            types_in(table, scenario.turbine_types)
            if has_types(scenario)
            else _own_type(table, scenario.turbine)
        )
        sizes = read_columns(table, TURBINES, *SIZES)
        if difference := other_size(sizes, DIAMETER, types):
            raise InputError(f"{difference}; {_remedy(table, DIAMETER)}")
        if difference := other_size(sizes, RATED_POWER, types):
            warn(f"{difference}; {_remedy(table, RATED_POWER)}")
    hubs = sizes.numbers.get(HUB_HEIGHT.option_key)
    if hubs is None:
        return xy, types
    if np.isnan(hubs).any():
        warn(f"{table.place(int(np.isnan(hubs).argmax()))}: a missing hub height is taken as the farm's own")
    hubs = np.where(np.isnan(hubs), [turbine.hub_height for turbine in types], hubs)
    with located(str(path)):
        return xy, [
            replace(turbine, hub_height=hub) for turbine, hub in zip(types, hubs.tolist(), strict=True)
        ]


def _warn_of_status(table: Table) -> None:
    """Registers also list turbines that are gone, or not yet built."""
    for index, title in enumerate(table.header):
        if not _STATUS.search(simplified(title)):
            continue
        cells = table.cells(index)
        rows = [row for row, cell in enumerate(cells) if _NOT_STANDING.search(cell)]
        if rows:
            warn(
                f"{table.place(rows[0])}: {quoted(title)} is {quoted(cells[rows[0]])}, but every row counts "
                f"as a running turbine; remove those that cast no wake ({len(rows)} in doubt)"
            )


def _own_type(table: Table, turbine: Turbine) -> list[Turbine]:
    """The farm's only type, for each row. A row that names another is warned of."""
    found = type_column(table)
    if found and (others := set(table.cells(found.number)) - {turbine.name, ""}):
        cause = f"the type {quoted(min(others))} is taken as the farm's own"
        warn(f"{table.path}: {cause}; {_remedy(table, TYPE)}")
    return [turbine] * len(table.records)


def _remedy(table: Table, quantity: Quantity) -> str:
    return f"{_OTHER_TYPE}, or take the farm's own with {column_option(table, quantity, NONE)}"
