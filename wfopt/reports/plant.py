"""Depth, substations and cables on a map."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.image import AxesImage

from wfopt.cables.network import Network
from wfopt.cables.seabed import Loading
from wfopt.scenario.scenario import Scenario


def draw_plant(axes: Axes, scenario: Scenario) -> AxesImage | None:
    """Draw the substations, and the depth if that is known. Returns the depth's image, for a colour bar."""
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
    # An image would otherwise pin the view to its own edges, and cut off whatever lies beyond.
    image.sticky_edges.x.clear()
    image.sticky_edges.y.clear()
    axes.autoscale()
    return image


def draw_network(axes: Axes, scenario: Scenario, network: Network) -> AxesImage | None:
    """Draw cables, the larger thicker and darker, and then as `draw_plant`, whose image it returns."""
    loading = Loading.of(scenario)
    laid = [kind for _, _, kind in network.cables]
    kinds = sorted(set(laid), key=lambda kind: loading.capacities[kind])
    thinning = min(14 / len(laid) ** 0.5, 1)
    for rank, kind in enumerate(kinds, 1):
        weight = rank / len(kinds)
        capacities_mw = scenario.cabling.capacities_mw
        lines = LineCollection(
            [route for route, own in zip(network.routes, laid, strict=True) if own == kind],
            colors=[colormaps["copper"](1 - weight)],
            linewidths=(0.6 + 1.2 * weight) * thinning,
            label=f"Cable for {capacities_mw[kind]:.3g} MW"
            if capacities_mw
            else f"Cable for {loading.capacities[kind]}",
        )
        axes.add_collection(lines)
    return draw_plant(axes, scenario)
