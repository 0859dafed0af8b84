"""Measured wake losses beside each model's: python -m experiments.measured_losses FOLDER

FOLDER holds `horns-rev-1.yaml` and `lillgrund.yaml` as windIO, each with one speed and every whole direction,
and two files of PyWake's validation data (van der Laan et al. 2015, doi 10.1002/we.1804).
"""

import sys
from pathlib import Path

import numpy as np

import wfopt
from wfopt.support.arrays import FloatArray

MODELS = {"jensen": {"evaluator.decay": 0.05}, "bastankhah": {}, "park2": {"evaluator.decay": 0.06}}
MODELS |= {"niayifar": {}, "turbopark": {}}
SCATTER = 5.0  # Degrees: the error of a measured direction (Gaumond et al. 2014).


def inner_rows_loss(power: FloatArray) -> float:
    """From kW [80] in Horns Rev's order: ten columns from west to east, of eight rows each."""
    columns = power.reshape(10, 8)[:, 1:-1].mean(axis=1)
    return float(1 - columns.mean() / columns[0])


def main(folder: Path) -> None:
    rows = np.loadtxt(folder / "Hornsrev1_WFdata_wd270_InnerRowMean.dat")[:, 1]
    directions, efficiency = np.loadtxt(folder / "Lillgrund_WFdata_WFeff.dat")[:, :2].T
    measured = 1 - rows.mean() / rows[0]
    table = {"Measured": [measured, measured, 1 - efficiency[directions < 360].mean()]}
    horns_rev, lillgrund = (
        wfopt.load_scenario(folder / name) for name in ("horns-rev-1.yaml", "lillgrund.yaml")
    )
    for name, settings in MODELS.items():
        score, whole = (
            wfopt.Problem(one, name, settings=settings).evaluate(one.layout) for one in (horns_rev, lillgrund)
        )
        sector = np.abs(score.directions - 270) <= 2.5
        blurred = np.exp(-0.5 * ((score.directions[:, None] - score.directions[sector]) / SCATTER) ** 2).sum(
            axis=1
        )
        losses = [inner_rows_loss(weights @ score.direction_power) for weights in (sector, blurred)]
        label = f"`{name}`" + "".join(f", k = {value}" for value in settings.values())
        table[label] = [*losses, 1 - whole.wake_free_ratio]
    print(
        "| Loss in % | Horns Rev 1, 270° ± 2.5° | With 5° of scatter | Lillgrund, all directions "
        "|\n|---|---|---|---|"
    )
    for label, losses in table.items():
        print(f"| {label} | {' | '.join(f'{100 * loss:.1f}' for loss in losses)} |")


if __name__ == "__main__":
    main(Path(sys.argv[1])) if len(sys.argv) == 2 else sys.exit(__doc__)
