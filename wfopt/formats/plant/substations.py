"""A file of substations."""

from pathlib import Path

from wfopt.errors import require
from wfopt.formats.ground.assets import PLACES, SIZES, Role, attributes_of
from wfopt.formats.ground.layout import read_points
from wfopt.formats.ground.site import farthest_from
from wfopt.formats.text.columns import columns
from wfopt.formats.text.kinds import accounted
from wfopt.scenario.scenario import Scenario
from wfopt.support import ranges
from wfopt.support.arrays import FloatArray


def read_substations(path: Path, scenario: Scenario) -> FloatArray:
    """Their places [n, 2] in the scenario's metres. The file may list the turbines too, if it says which."""
    xy, features = read_points(path, scenario.projection, scenario.user_system, Role.SUBSTATION)
    table = attributes_of(features)
    with accounted(table, PLACES):
        # The sizes in a list of all assets are those of its turbines.
        for quantity in SIZES:
            for found in columns(table, quantity):
                found.use()
    metres = farthest_from(scenario.site, xy)
    require(
        metres < ranges.FARTHEST_SUBSTATION,
        f"{path}: a substation stands {metres / 1000:,.0f} km from the site; is it in the site's system?",
    )
    return xy
