"""The values that quantities can have, and are likely to have. Files and Python are judged by the same."""

import math
from typing import NamedTuple

from wfopt.errors import InputError, warn


class Range(NamedTuple):
    """The values that a quantity is likely to have, within those that it can have."""

    lowest: float
    lowest_likely: float
    highest_likely: float
    highest: float

    def judge(self, value: float, message: str, stored: bool = False) -> None:
        """Refuse an impossible value, and warn of an unlikely one. A `stored` one is only ever warned of."""
        if not stored and not self.lowest <= value <= self.highest:
            raise InputError(message)
        if not self.lowest_likely <= value <= self.highest_likely:
            warn(message)


CABLE_CAPACITY = Range(1, 1, 60, math.inf)  # Turbines. Ratings in amperes lie above.
CABLE_COST = Range(0, 5, 20_000, math.inf)  # For a metre, in euros, dollars or crowns.
CABLE_SECTION = Range(0, 10, 5000, math.inf)  # Square millimetres.
HUB_HEIGHT = Range(0.01, 10, 250, 10_000)  # Metres.
ROTOR_DIAMETER = Range(0.01, 5, 350, 10_000)  # Metres.
WATER_DEPTH = Range(0, 0, 1500, 11_000)  # Metres, over most of a site. Floating farms reach about 1,000.

FARTHEST_STANDING = 200_000  # Metres from the site. No wake lasts so long.
FARTHEST_SUBSTATION = 100_000  # Metres from the site.
