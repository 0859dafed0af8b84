"""Lengths as planning rules state them: in metres, in rotor diameters or in tip heights."""

import math
import re
from dataclasses import dataclass, replace
from numbers import Real
from typing import NamedTuple

from wfopt.errors import InputError, quoted, require
from wfopt.support import limits

_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_LENGTH = re.compile(rf"({_NUMBER})\s*(m|d|tip|)", re.IGNORECASE)
_BEARING = re.compile(rf"({_NUMBER})\s*(?:°|deg|)", re.IGNORECASE)
_UNITS = {"": "m", "m": "m", "d": "D", "tip": "tip"}
# No rule asks for so many diameters or tip heights, so a larger number is metres with the wrong unit.
_MOST_MULTIPLES = 100


class TurbineSize(NamedTuple):
    """What lengths are measured against: the rotor's diameter and the height of its tip, in metres."""

    diameter: float
    tip_height: float


@dataclass(frozen=True)
class Length:
    """So many metres, rotor diameters or tip heights: `unit` is "m", "D" or "tip"."""

    value: float
    unit: str = "m"

    @staticmethod
    def parse(given: object, what: str = "a length") -> "Length":
        """From a number of metres, or from text such as "75", "0.5D" or "1.1tip".

        Args:
            given: The number or the text. A `Length` comes back as it is.
            what: What an error message calls the length.
        """
        if isinstance(given, Length):
            return given
        if isinstance(given, Real) and not isinstance(given, bool):
            length = Length(float(given))
        elif isinstance(given, str) and (match := _LENGTH.fullmatch(given.strip())):
            length = Length(float(match[1]), _UNITS[match[2].lower()])
        else:
            raise InputError(
                f"{what} is {quoted(given)}; give a number of metres, rotor diameters as 3D, "
                "or tip heights as 1.1tip"
            )
        longest = _MOST_MULTIPLES if length.is_relative else limits.METRES
        require(0 <= length.value <= longest, f"{what} must be from 0 to {longest:g} {length.unit}")
        return length if length.value else Length(0.0)

    @property
    def is_relative(self) -> bool:
        """Whether the length depends on the turbine."""
        return self.unit != "m"

    def metres(self, size: TurbineSize | None) -> float:
        """The length for a turbine of this size. Only a length in metres can do without a size."""
        if not self.is_relative:
            return self.value
        if size is None:
            raise InputError(f"the length {self} depends on the turbine; put the site in a Scenario first")
        return self.value * (size.diameter if self.unit == "D" else size.tip_height)

    def __str__(self) -> str:
        return _exact_text(self.value) + (self.unit if self.is_relative else "")


@dataclass(frozen=True)
class SpacingRule:
    """The ellipse around each turbine in which no other may stand. It is a circle if its axes are equal.

    Attributes:
        along: The least distance along the wind.
        across: The least distance across it.
        bearing: Where that wind comes from, in degrees clockwise from the map's north. If it is None, a
            scenario fills in the direction that brings the most energy.
    """

    along: Length
    across: Length
    bearing: float | None = None

    @staticmethod
    def parse(given: object) -> "SpacingRule":
        """From a number of metres, or from text such as "3D", "5Dx3D" or "5Dx3D@250"."""
        if isinstance(given, SpacingRule):
            return given
        if not isinstance(given, str):
            length = Length.parse(given, "the spacing")
            return SpacingRule(length, length)

        malformed = f"the spacing is {quoted(given)}; write metres, 3D, or an ellipse as 5Dx3D or 5Dx3D@250"
        axes_text, has_bearing, bearing_text = given.partition("@")
        axis_texts = [text.strip() for text in re.split("[xX×]", axes_text)]
        require(len(axis_texts) <= 2 and all(map(_LENGTH.fullmatch, axis_texts)), malformed)
        along = Length.parse(axis_texts[0], "the spacing")
        across = Length.parse(axis_texts[-1], "the spacing")
        if along == across:
            require(len(axis_texts) == 2 or not has_bearing, malformed)
            return SpacingRule(along, across)

        require(along.value and across.value, "both axes of the spacing's ellipse must be above 0")
        # In "5x3D", the 5 is far more likely to be diameters than metres.
        for text, other in zip(axis_texts, (across, along), strict=True):
            is_bare = re.fullmatch(_NUMBER, text, re.IGNORECASE)
            require(
                not (is_bare and other.is_relative),
                f"the spacing is {quoted(given)}; give each axis its unit, as 5Dx3D or 750mx3D",
            )
        if not has_bearing:
            return SpacingRule(along, across)
        match = _BEARING.fullmatch(bearing_text.strip())
        if match is None:
            raise InputError(malformed)
        require(0 <= float(match[1]) <= 360, "the bearing of the spacing must be from 0 to 360 degrees")
        return SpacingRule(along, across, float(match[1]))

    @property
    def is_circle(self) -> bool:
        return self.along == self.across

    @property
    def is_relative(self) -> bool:
        """Whether the rule depends on the turbine."""
        return self.along.is_relative or self.across.is_relative

    @property
    def axis(self) -> tuple[float, float]:
        """The x and y of a unit vector along the wind."""
        if self.is_circle:
            return 1.0, 0.0
        if self.bearing is None:
            raise InputError(f"the spacing {self} has no bearing; put the site in a Scenario first")
        angle = math.radians(self.bearing)
        return math.sin(angle), math.cos(angle)

    def turned(self, degrees: float) -> "SpacingRule":
        """The rule with its bearing, if it has one, turned clockwise by so many `degrees`."""
        if self.bearing is None:
            return self
        return replace(self, bearing=(self.bearing + degrees) % 360)

    def __str__(self) -> str:
        if self.is_circle:
            return str(self.along)
        axes = [
            f"{length}m" if self.is_relative and not length.is_relative else str(length)
            for length in (self.along, self.across)
        ]
        bearing = "" if self.bearing is None else f"@{_exact_text(self.bearing)}"
        return "x".join(axes) + bearing


def _exact_text(number: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(number)).removesuffix(".0")
