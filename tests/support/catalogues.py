"""Sites on which a search chooses the count and the types."""

from dataclasses import replace

from tests.support.onshore import LARGE, SMALL, farmland

# In diameters and tip heights the two types differ, and the weaker is the first.
WEAK = replace(SMALL, name="weak", nameplate_kw=2600.0)
STRONG = replace(LARGE, name="strong")


def open_farm(assessment=None, **fields):
    """2 to 6 turbines of two types within 14 MW, on a site of 2 km with coarse sectors."""
    usual = {"turbines": None, "catalogue": (WEAK, STRONG), "turbine_range": (2, 6), "max_mw": 14.0}
    return farmland(assessment, **usual | fields)
