"""What the user says about the files, and what the readers say back."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from wfopt.errors import warn
from wfopt.support.settings import Configurable, configure, setting


def _length(about: str) -> Any:
    return setting(None, about, low=0.01, high=10_000)


@dataclass
class Hints(Configurable):
    """How to read the files of an import. Each setting is an option of it, and a keyword of `import_site`.

    What is stored in the scenario, and so can be given to every command, is declared in `wfopt.inputs`.
    """

    crs: str | None = setting(None, "Of coordinates that state none: EPSG:32632, EPSG:4326, local, …")
    speed_column: str | None = setting(None, "Its title or number, in the wind file.")
    direction_column: str | None = setting(None, "Where the wind comes from, clockwise from north.")
    weight_column: str | None = setting(None, "The probabilities of a rose.")
    direction_unit: str | None = setting(
        None, "Of the wind file.", choices=("degrees", "radians", "tens", "sixteenths")
    )
    direction_offset: float | None = setting(
        None, "Degrees to add to the wind file's directions, as for a vane's offset.", low=-360, high=360
    )
    speed_unit: str | None = setting(None, 'Of the wind file: m/s, km/h, mph, knots, ft/s, "0.1 m/s", …')
    sector_widths: str | None = setting(
        None, "Of a rose whose directions are unevenly spaced.", choices=("uneven", "equal")
    )
    roughness: float | None = setting(
        None, "Metres. Picks the climate of a .lib: 0 for water, 0.03 for fields.", low=0, high=5
    )
    normalise: bool = setting(False, "Scale the probabilities to 1, whatever they sum to.")
    sectors: int | None = setting(None, "To sort a time series into. By default 36.", low=4, high=360)
    height: float | None = _length("Metres at which the wind was measured, or the height to pick.")
    diameter: float | None = _length("Of the rotor, in metres.")
    hub_height: float | None = _length("Metres.")
    power_unit: str | None = setting(None, "Of a turbine's table.", choices=("W", "kW", "MW"))
    rated_power: float | None = setting(
        None,
        "kW. The nameplate that costs go by, and that a table of shares is scaled to.",
        above=0,
        high=1e6,
    )
    cut_out: float | None = setting(
        None, "m/s. Rated power holds from the table's end up to it.", low=5, high=100
    )

    air_density: float | None = None  # The input of that name, which also picks among a file's power tables.
    shear: float | None = None  # The input of that name, which also takes a measured wind to the hub.
    place: tuple[float, float] | None = field(default=None, init=False)  # The site's longitude and latitude.

    @cached_property
    def understood(self) -> list[tuple[str, str]]:
        """Rows of a topic and a text, which tell the user what the readers made of the files."""
        return []

    def note(self, topic: str, text: str) -> None:
        """Add a row to `understood`."""
        self.understood.append((topic, text))

    def without_notes(self) -> "Hints":
        """The same hints for another reading of a file, whose notes are kept apart."""
        hints = replace(self)
        hints.place = self.place
        return hints

    def pass_over(self, *names: str, because: str) -> None:
        """Say which of these options were given in vain."""
        for name in names:
            if getattr(self, name):
                warn(f"--{name.replace('_', '-')} has no effect, since {because}")


def hints_of(options: Mapping[str, Any]) -> Hints:
    """From keywords, in which a column may be a number."""
    given = {key: str(value) if key.endswith("column") and value else value for key, value in options.items()}
    hints: Hints = configure(Hints, "import", given)
    return hints
