"""Networks against the best that are known: python -m benchmarks.cables FOLDER [NAME]...

The names are `routed`, `open`, `fischetti` and `large`. FOLDER is the test data, of which CONTRIBUTING.md
tells. Only `large` does without it. Times are seconds of one processor, after a first design has compiled the
kernels.
"""

import csv
import json
import resource
import sys
import time
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

import wfopt
from wfopt.cables.network import Network
from wfopt.scenario.plant import CableType


def timed(scenario: wfopt.Scenario) -> tuple[Network, float]:
    started = time.process_time()
    network = wfopt.design_cables(scenario)
    return network, time.process_time() - started


def against_optiwindnet(folder: Path, inside: bool) -> Iterator[str]:
    for line in (folder / "optiwindnet.jsonl").read_text().splitlines():
        theirs = json.loads(line)
        if (
            "/" in theirs["file"]
        ):  # These plants have priced cables, so their cheapest network is no shortest.
            continue
        scenario = wfopt.load_scenario(folder / theirs["file"], cable_clearance=1, cables_inside=inside)
        network, seconds = timed(scenario)
        longer = network.length_m / theirs["length_m"] - 1
        farm = f"{theirs['file']} | {len(network.cables)}"
        yield f"{farm} | {network.length_m:,.0f} m | {longer:+.2%} | {seconds:.0f} s"


def against_best_known(folder: Path) -> Iterator[str]:
    for best in csv.DictReader((folder / "best.csv").read_text().splitlines()):
        scenario = wfopt.load_scenario(
            folder / best["file"], cable_clearance=1, feeders=best["feeders"] or None
        )
        network, seconds = timed(scenario)
        dearer = (network.cost or 0.0) / float(best["best_cost"]) - 1
        farm = f"{best['file']} | {len(network.cables)}"
        yield f"{farm} | {network.cost:,.0f} | {dearer:+.2%} | {seconds:.0f} s"


def made_up_farm(turbines: int, obstacles: int) -> wfopt.Scenario:
    """A shaken grid of turbines among obstacles, with a substation for every 250."""
    rng = np.random.default_rng(0)
    rows = int((1.3 * turbines) ** 0.5) + 1
    side = 900.0 * rows
    zones = [
        shapely.convex_hull(shapely.multipoints(centre + rng.uniform(-800, 800, (10, 2))))
        for centre in rng.uniform(0, side, (obstacles, 2))
    ]
    places = 900.0 * np.indices((rows, rows)).reshape(2, -1).T + rng.uniform(200, 700, (rows**2, 2))
    places = rng.permutation(places[~shapely.intersects_xy(shapely.union_all(zones), *places.T)])
    return replace(
        wfopt.load_scenario("iea37-16", cable_clearance=1),
        site=wfopt.Site(shapely.box(0, 0, side, side), zones, spacing=300),
        turbines=turbines,
        layout=places[:turbines],
        substations=places[turbines : turbines + 1 + (turbines - 1) // 250],
        cable_types=(CableType(5, 250.0), CableType(8, 400.0)),
    )


def large() -> Iterator[str]:
    network, seconds = timed(made_up_farm(1000, 100))
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    yield f"100 obstacles | 1000 | {network.length_m:,.0f} m | {megabytes:.0f} MB | {seconds:.0f} s"


if __name__ == "__main__":
    data = Path(sys.argv[1], "cables")
    groups = {
        "routed": against_optiwindnet(data / "routed", inside=True),
        "open": against_optiwindnet(data, inside=False),
        "fischetti": against_best_known(data / "fischetti"),
        "large": large(),
    }
    warnings.simplefilter("ignore", UserWarning)
    wfopt.design_cables(made_up_farm(20, 2), effort=0.3)
    for name in sys.argv[2:] or groups:
        for row in groups[name]:
            print(f"| {row} |", flush=True)
