"""Depth, substations and cables on a map."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.image import AxesImage

from wfopt.cables.network import Seabed
from wfopt.scenario.plant import Cable
from wfopt.scenario.scenario import Scenario
from wfopt.support.arrays import FloatArray


def draw_plant(axes: Axes, scenario: Scenario) -> AxesImage | None:
    """The substations, and the depth under the site's bounds if that is known."""
    if len(scenario.substations):
        axes.plot(
            *scenario.substations.T,
            "s",
            color="#d9480f",
            markeredgecolor="#222",
            label="Substation",
            zorder=4,
        )
    if not scenario.depth:
        return None
    xmin, ymin, xmax, ymax = scenario.site.bounds
    places = np.stack(np.meshgrid(np.linspace(xmin, xmax, 300), np.linspace(ymin, ymax, 300)), axis=-1)
    metres = scenario.depth.at(places.reshape(-1, 2)).reshape(300, 300)
    image = axes.imshow(
        metres, extent=(xmin, xmax, ymin, ymax), origin="lower", cmap="Blues", alpha=0.6, zorder=0
    )
    image.sticky_edges.x.clear()
    image.sticky_edges.y.clear()
    axes.autoscale()
    return image


def draw_network(axes: Axes, scenario: Scenario, xy: FloatArray, cables: Sequence[Cable]) -> AxesImage | None:
    """Thicker cables are darker. Returns the picture of the depth."""
    table, nodes = np.array(cables), Seabed.of(scenario).nodes(xy)
    kinds = sorted(set(table[:, 2]), key=lambda kind: scenario.cable_types[kind].capacity)
    for rank, kind in enumerate(kinds, 1):
        share, label = rank / len(kinds), f"Cable for {scenario.cable_types[kind].capacity}"
        lines, colour = nodes[table[table[:, 2] == kind, :2]], colormaps["copper"](1 - share)
        axes.add_collection(
            LineCollection(
                list(lines),
                colors=[colour],
                linewidths=(0.6 + 1.2 * share) * min(14 / len(xy) ** 0.5, 1),
                label=label,
            )
        )
    return draw_plant(axes, scenario)
