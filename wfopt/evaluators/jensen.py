"""Jensen's top-hat wake, weighted by how much of the rotor it covers."""

import math
from dataclasses import dataclass

from wfopt.evaluators.engine.wake import ABREAST, Wake
from wfopt.evaluators.wake_models import ThrustModel
from wfopt.support.arrays import FloatArray
from wfopt.support.compiled import inlined
from wfopt.support.settings import setting


@inlined
def _covered_share(radius: float, width: float, offset: float) -> float:
    """The share of a rotor that lies inside a wider wake circle, `offset` from its centre."""
    if offset <= width - radius:
        return 1.0
    to_chord = (offset * offset + radius * radius - width * width) / (2 * offset)
    half_chord = math.sqrt(max(radius * radius - to_chord * to_chord, 0.0))
    rotor_sector = radius * radius * math.atan2(half_chord, to_chord)
    wake_sector = width * width * math.atan2(half_chord, offset - to_chord)
    return (rotor_sector + wake_sector - offset * half_chord) / (math.pi * radius * radius)


def overlap(
    d: FloatArray,
    s: FloatArray,
    pairs: int,
    thrust: FloatArray,
    speeds: int,
    constants: FloatArray,
    out: FloatArray,
) -> None:
    radius, decay = constants[0], constants[1]
    for speed in range(speeds):
        thrust[speeds + speed] = (1 - math.sqrt(max(1 - thrust[speed], 0.0))) ** 2
    for k in range(pairs):
        width, share = radius + decay * d[k], 0.0
        if d[k] > ABREAST * radius and s[k] < width + radius:
            share = _covered_share(radius, width, s[k]) * (radius / width) ** 2
        for speed in range(speeds):
            out[k * speeds + speed] = thrust[speeds + speed] * (share * share)


@dataclass(eq=False)
class Jensen(ThrustModel):
    """A top-hat wake weighted by rotor overlap (Jensen 1983, as in Liu and Wang 2014)."""

    decay: float | None = setting(
        None, "wake decay constant κ; by default from the roughness", low=1e-4, high=1
    )

    def _build_wake(self) -> Wake:
        radius, decay = self.scenario.turbine.radius, self.decay or self._decay_from_roughness()
        return self._wake_of(overlap, [radius, decay], 2 * radius, decay)
