"""A network, and the ground that it is laid on."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from wfopt.errors import require
from wfopt.geometry.shapes import Shape
from wfopt.scenario.plant import Cable, CableType
from wfopt.scenario.scenario import Scenario, fixed_turbines
from wfopt.scenario.site import drawn_exclusions
from wfopt.support.arrays import FloatArray

CLEARANCE = 1e-3  # Metres between a cable and any turbine or substation that it passes.


class Seabed(NamedTuple):
    """All that a network depends on, but for the layout."""

    substations: FloatArray
    types: tuple[CableType, ...]
    exclusions: list[Shape]
    fixed: FloatArray  # Turbines [f, 2] that are cabled too, numbered after the layout's.

    @staticmethod
    def of(scenario: Scenario) -> "Seabed":
        name = scenario.name
        require(
            len(scenario.substations),
            f"{name}: has no substation; give --substations FILE, or --place-substation",
        )
        require(
            scenario.cable_types,
            f"{name}: has no types of cable; give --cable-types FILE, with capacity and cost",
        )
        fixed = np.array([one[:2] for one in fixed_turbines(scenario)], dtype=float).reshape(-1, 2)
        return Seabed(scenario.substations, scenario.cable_types, drawn_exclusions(scenario.site), fixed)

    def nodes(self, xy: FloatArray) -> FloatArray:
        """Every place [turbines + k, 2], so that a cable's ends index it: substation −1 is the last row."""
        return np.vstack([xy, self.fixed, self.substations[::-1]])


@dataclass(frozen=True)
class Network:
    """One of the `cables`, (from, to, type), for each turbine. Turbines count from 0, substations from −1
    down.
    """

    cables: tuple[Cable, ...]
    length_m: float
    cost: float | None
    """None where the types of cable have no costs."""

    def summary(self) -> dict[str, Any]:
        """The network as JSON values."""
        return {
            "cables": list(map(list, self.cables)),
            "cable_length_m": self.length_m,
            "cable_cost": self.cost,
        }


def lengths_of(seabed: Seabed, xy: FloatArray, cables: tuple[Cable, ...]) -> FloatArray:
    ends = seabed.nodes(xy)[np.array(cables)[:, :2]]
    return np.asarray(np.hypot(*(ends[:, 0] - ends[:, 1]).T))


def priced(seabed: Seabed, xy: FloatArray, cables: tuple[Cable, ...]) -> Network:
    lengths, costs = lengths_of(seabed, xy, cables), [seabed.types[kind].cost for *_, kind in cables]
    return Network(
        cables, float(lengths.sum()), None if None in costs else float((lengths * np.array(costs)).sum())
    )


def cost_slopes(seabed: Seabed, xy: FloatArray, cables: tuple[Cable, ...]) -> FloatArray:
    """The derivative [n, 2] of the cost of these cables, per metre that each turbine moves."""
    nodes, (starts, ends, kinds) = seabed.nodes(xy), np.array(cables).T
    spans, prices = nodes[starts] - nodes[ends], np.array([one.cost or 0.0 for one in seabed.types])
    pulls, slopes = spans * (prices[kinds] / np.hypot(*spans.T))[:, None], np.zeros(nodes.shape)
    np.add.at(slopes, starts, pulls)
    np.add.at(slopes, ends, -pulls)
    return slopes[: len(xy)]


def prices_by_load(types: tuple[CableType, ...]) -> tuple[FloatArray, list[int]]:
    """For each load from 0 to the largest capacity, the cost of a metre of the cheapest type, and that
    type.
    """
    order = sorted(range(len(types)), key=lambda kind: (types[kind].cost or 0, types[kind].capacity))
    most = max(one.capacity for one in types)
    kinds = [next(kind for kind in order if types[kind].capacity >= load) for load in range(most + 1)]
    prices = np.array([types[kind].cost or 0.0 for kind in kinds])
    return prices if prices.any() else np.ones(len(prices)), kinds
