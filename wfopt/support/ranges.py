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
EAR_HEIGHT = Range(0, 1, 30, 500)  # Metres above the ground. Heights above the sea are mostly more.
FLICKER_LIMIT = Range(0, 0, 200, 8760)  # Hours a year.
HUB_HEIGHT = Range(0.01, 10, 250, 10_000)  # Metres.
NOISE_LIMIT = Range(1, 25, 70, 120)  # dB(A)
ROTOR_DIAMETER = Range(0.01, 5, 350, 10_000)  # Metres.
SITE_AIR_DENSITY = Range(0.1, 0.8, 1.45, 10)  # kg/m³, from the high Andes to an Arctic winter.
SOUND_POWER = Range(60, 85, 120, 140)  # dB(A), of all bands together.
WATER_DEPTH = Range(0, 0, 1500, 11_000)  # Metres, over most of a site. Floating farms reach about 1,000.

FARTHEST_RECEPTOR = 50_000  # Metres from the site.
FARTHEST_STANDING = 200_000  # Metres from the site. No wake lasts so long.
FARTHEST_SUBSTATION = 100_000  # Metres from the site.
