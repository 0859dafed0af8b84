"""What a map shows of a site's rules and of a layout."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from matplotlib.figure import Figure
from pytest import approx

import wfopt
from tests.support.sites import real_farm
from wfopt.reports.inputs import inputs_figure
from wfopt.reports.maps import layout_figure

SQUARE = shapely.box(0, 0, 3000, 3000)
XY = np.array([[500.0, 500], [2500, 500], [500, 2500]])


def farm(exclusions=(), spacing=300, margin=0, **changes):
    site = wfopt.Site(SQUARE, exclusions, spacing, margin=margin)
    return replace(real_farm(), **{"site": site, "fleet": (), "standing": (), "turbines": 3} | changes)


def drawn(scenario, xy=XY):
    """The axes of a layout's map, and what is drawn on them by its label."""
    axes = wfopt.plot_layout(scenario, xy, Figure().subplots())
    artists, labels = axes.get_legend_handles_labels()
    return axes, dict(zip(labels, artists, strict=True))


def area_of(patch):
    """Square metres, by the shoelace formula. A hole runs the other way round, and so counts against it."""
    rings = patch.get_path().to_polygons()
    return sum(np.sum(ring[:-1, 0] * ring[1:, 1] - ring[1:, 0] * ring[:-1, 1]) / 2 for ring in rings)


def test_a_plain_site_needs_no_legend():
    axes, _ = drawn(farm([shapely.box(1000, 1000, 1200, 1200)]))
    assert axes.get_legend() is None


def test_each_kind_of_barred_ground_has_its_own_area():
    zones = [
        shapely.box(1000, 1000, 1200, 1200),
        wfopt.Zone(shapely.Point(2000, 2000), "house", setback=300),
        wfopt.Zone(shapely.box(1500, 300, 1600, 600), "reef", bars="cables"),
    ]
    scenario = farm(zones, margin=50)
    _, shown = drawn(scenario)
    along_boundary = 3000**2 - 2900**2
    round_exclusion = 300**2 - (4 - np.pi) * 50**2
    assert area_of(shown["Margin of 50 m"]) == approx(along_boundary + round_exclusion, rel=1e-3)
    assert area_of(shown["Setback"]) == approx(np.pi * 300**2, rel=1e-2)
    assert area_of(shown["Exclusion"]) == approx(200**2)
    assert area_of(shown["No cables"]) == approx(100 * 300)
    assert "Setback" in inputs_figure(scenario).axes[0].get_legend_handles_labels()[1]


def test_ellipses_are_half_the_spacing_and_lie_along_its_bearing():
    _, shown = drawn(farm(spacing="800x400@60"))
    outlines = shown["Half the spacing, 800x400@60"].get_segments()
    for outline, centre in zip(outlines, XY, strict=True):
        east, north = (outline - centre).T
        radii = np.hypot(east, north)
        assert (radii.min(), radii.max()) == approx((200, 400))
        assert np.degrees(np.arctan2(east, north))[radii.argmax()] % 180 == approx(60)


def test_markers_follow_a_layouts_own_types():
    first, second = real_farm().turbine_types[:2]
    scenario = farm(fleet=(first, second, second))
    _, shown = drawn(scenario, wfopt.Layout(XY, [1, 1, 0]))
    assert shown[f"Type {scenario.turbine_types[0].name}"].get_offsets().tolist() == [[500, 2500]]


@pytest.mark.parametrize("is_evaluated", [True, False])
def test_an_illegal_layout_is_marked(is_evaluated):
    scenario = farm()
    crowded = np.array([[500.0, 500], [600, 500], [500, 2500]])
    score = wfopt.Problem(scenario).evaluate(crowded)
    axes, shown = drawn(scenario, crowded if is_evaluated else score)
    assert "ILLEGAL. Rules broken: spacing" in axes.get_title()
    assert ("efficiency" in axes.get_title()) == is_evaluated
    assert shown["Breaks a rule"].get_xydata().tolist() == crowded[:2].tolist()
    assert "ILLEGAL" in layout_figure(scenario, score).axes[0].get_title()
