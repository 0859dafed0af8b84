import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.spatial.distance import pdist

import wfopt
from tests.support.sites import rugged
from wfopt.geometry.shapes import Circle, Rectangle
from wfopt.geometry.spacing import clear_of, keep_apart
from wfopt.rules.rules import Rules
from wfopt.scenario.generate import KINDS, generated
from wfopt.scenario.site import Site

SITES = {
    name: wfopt.load_scenario(name).site
    for name in ("demo", "islands", "iea37-16", "haugland-polygon", "haugland-mask")
}
SITES |= {"rugged": rugged().site, "ring": Site(Circle(4e5, 6e6, 900), (Circle(4e5, 6e6, 400),), 100)}


@pytest.mark.parametrize("site", SITES.values(), ids=SITES)
def test_projection_sampling_and_grid_are_legal(site, rng):
    low, high = np.reshape(site.bounds, (2, 2))
    strays = rng.uniform(low - site.size / 3, high + site.size / 3, (500, 2))
    placed = site.project(strays)
    for points in (placed, site.sample(500, rng), site.grid):
        assert site.contains(points).all()
    nearest = shapely.distance(
        shapely.MultiPoint(site.grid) if site.discrete else site.region, shapely.points(strays)
    )
    assert np.hypot(*(placed - strays).T) == approx(nearest, abs=1e-4 * site.size)
    assert site.is_legal(Rules(site).scatter(12, rng))


def test_edges_and_the_seam_between_obstacles_are_legal():
    site = Site(
        Rectangle(0, 0, 1000, 1000), (Rectangle(100, 100, 500, 900), Rectangle(500, 100, 900, 900)), 308
    )
    assert site.is_legal(np.array([[500.0, 500], [500, 808], [1000, 1000], [100, 100]]))
    assert not site.is_legal(np.array([[500.0001, 500]]))


@given(st.integers(0, 2**32))
def test_spacing_kernels(seed):
    xy, kept = np.random.default_rng(seed).integers(0, 30, (60, 2)).astype(float), []
    for k in range(len(xy)):
        if all(np.hypot(*(xy[k] - xy[j])) >= 5 for j in kept):
            kept.append(k)
    assert keep_apart(xy, 5).tolist() == kept
    assert (
        clear_of(xy[:9], xy, 5).tolist()
        == (np.linalg.norm(xy[:, None] - xy[:9], axis=2).min(axis=1) >= 5).tolist()
    )


def test_nearly_full_site(rng):
    assert pdist(Rules(wfopt.load_scenario("square-2047").site).scatter(52, rng)).min() >= 308


@pytest.mark.parametrize("kind", KINDS)
def test_generate(cli, kind):
    first, again, other = (cli(f"generate {kind} --seed {seed}").out for seed in (3, 3, 4))
    assert first == again != other
    assert cli(f"generate {kind} --seed 3 --out made.xml").status == 0
    assert wfopt.load_scenario("made.xml").site.grid.tolist() == generated(kind, 3).site.grid.tolist()
    cli(f"generate {kind} --out made.xml").refuses("--overwrite")
