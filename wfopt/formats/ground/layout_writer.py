"""Writing a layout in the format that its file's name promises."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from wfopt.formats.ground.layer_writer import GIS_SUFFIXES, SUFFIXES, Layer, save_layers, table_of
from wfopt.formats.ground.projection import transformed
from wfopt.formats.text.files import csv_text
from wfopt.formats.text.output_names import check_output_name
from wfopt.geometry.layout import stated_types, with_types
from wfopt.scenario.scenario import Scenario, has_types, turbines_of
from wfopt.support.arrays import FloatArray


def save_layout(xy: FloatArray, path: str | os.PathLike[str], scenario: Scenario | None = None) -> None:
    """Write a layout, which `load_layout` reads back.

    Args:
        xy: The turbines' places [n, 2] in metres.
        path: The file to write: `.csv`, `.xlsx`, `.geojson`, `.gpkg`, `.kml` or `.shp`. The name of another
            format is refused, and a name that promises none gets CSV.
        scenario: If it is given, the file has the types. A table is then in the user's own coordinate
            system, and a GIS file is placed on Earth, as KML must be.
    """
    file = Path(path)
    check_output_name(file, "a layout", SUFFIXES)
    is_table = file.suffix.lower() not in GIS_SUFFIXES
    save_layers([_layer_of(xy, scenario, is_table)], file, scenario.projection if scenario else None)


def layout_text(xy: FloatArray, scenario: Scenario | None = None) -> str:
    """What `save_layout` writes in a CSV file."""
    return csv_text(*table_of(_layer_of(xy, scenario, is_table=True)))


def _layer_of(xy: FloatArray, scenario: Scenario | None, is_table: bool) -> Layer:
    working = np.asarray(xy, float).reshape(-1, 2)
    places = working
    attributes: dict[str, Sequence[Any]] = {}
    if is_table and scenario and scenario.projection and scenario.user_system:
        # Digits beyond these are the projection's noise, and would spoil round coordinates.
        places = transformed(working, scenario.projection, scenario.user_system).round(6)
        # The way back from the user's system is not exact, so the working coordinates go along.
        attributes["working_1"] = working[:, 0].tolist()
        attributes["working_2"] = working[:, 1].tolist()
    if scenario and has_types(scenario):
        turbines = turbines_of(scenario, with_types(working, stated_types(xy)))
        attributes["type"] = [turbine.name for turbine in turbines]
    return Layer("turbines", list(np.asarray(shapely.points(places))), attributes)
