"""The downwind order, against a plain sort."""

import numpy as np
import pytest

from wfopt.evaluators.engine.ordering import in_downwind_order, wind_frame


@pytest.mark.parametrize("turbines", [1, 2, 40, 600])
@pytest.mark.parametrize("directions", [np.arange(360.0), [5.0], [0, 90, 90.5, 91, 10, 359, 0, 0]])
def test_against_a_plain_sort(turbines, directions, rng):
    xy, directions = rng.integers(30, size=(turbines, 2)) * 100.0, np.array(directions, float)  # With ties.
    (along, across), ordered = wind_frame(xy, directions), in_downwind_order(xy, directions)
    assert (np.sort(ordered.turbine) == np.arange(turbines)).all()
    assert (ordered.along == np.sort(along)).all()
    assert (ordered.along == np.take_along_axis(along, ordered.turbine, axis=1)).all()
    assert (ordered.across == np.take_along_axis(across, ordered.turbine, axis=1)).all()
