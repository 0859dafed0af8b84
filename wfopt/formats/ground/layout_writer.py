"""Writing a layout to a file."""

import os
from pathlib import Path

import numpy as np

from wfopt.formats.ground.projection import transformed
from wfopt.formats.text.files import csv_text, write_atomically
from wfopt.geometry.layout import stated_types, with_types
from wfopt.scenario.scenario import Scenario, turbines_of
from wfopt.support.arrays import FloatArray

_EXACT = ("working_1", "working_2")  # Beside the user's x and y, from which the way back is not exact.


def save_layout(xy: FloatArray, path: str | os.PathLike[str], scenario: Scenario | None = None) -> None:
    """Write a layout as CSV, at full precision.

    Args:
        xy: The turbines' places [n, 2] in metres.
        path: The file to write.
        scenario: If it is given, the file is in the user's own coordinate system, and has the types.
    """
    write_atomically(Path(path), layout_text(xy, scenario))


def layout_text(xy: FloatArray, scenario: Scenario | None = None) -> str:
    header = ["x", "y"]
    rows = np.asarray(xy, float).reshape(-1, 2)
    if scenario and scenario.projection and scenario.user_system:
        header = [*header, *_EXACT]
        rows = np.hstack([transformed(rows, scenario.projection, scenario.user_system), rows])
    if scenario and scenario.fleet:
        types = turbines_of(scenario, with_types(rows, stated_types(xy)))
        return csv_text(
            [*header, "type"], ([*row, one.name] for row, one in zip(rows.tolist(), types, strict=True))
        )
    return csv_text(header, rows.tolist())
