"""What the user says about the files, and what the readers say back."""

from dataclasses import dataclass, field


@dataclass
class Hints:
    """Each field is the option of `wfopt import` with that name. Readers append to `understood`."""

    crs: str | None = None
    spacing: float | None = None
    speed_column: str | None = None
    direction_column: str | None = None
    weight_column: str | None = None
    direction_unit: str | None = None
    normalise: bool = False
    sectors: int | None = None
    height: float | None = None
    shear: float | None = None
    diameter: float | None = None
    hub_height: float | None = None
    power_unit: str | None = None
    air_density: float | None = None
    direction_step: float | None = None
    understood: list[tuple[str, str]] = field(default_factory=list)

    def note(self, topic: str, text: str) -> None:
        self.understood.append((topic, text))

    def pass_over(self, *names: str, because: str) -> None:
        """Say which of these options were given in vain."""
        for name in names:
            if getattr(self, name):
                self.note("WARNING", f"--{name.replace('_', '-')} has no effect, since {because}")
