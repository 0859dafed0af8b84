"""The tables and figures of docs/papers/, from the folders that the sweeps here leave in sweeps/.

python experiments/summarise.py [NAME]...
"""

import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import wfopt
from wfopt.experiments.statistics import friedman, shortfalls
from wfopt.reports.comparisons import distributions_figure, draw_bands
from wfopt.reports.figures import new_figure, save_figure, tidy

Summary = tuple[pd.DataFrame, Figure]

_TUNING = ("gecco/01", "gecco/obs_02")

# energy_output for 2 to 8 turbines, from a second-hand transcription of Eroğlu and Seçkiner's tables.
_PUBLISHED_ANTS = {
    "kusiak-1": (28091.47, 42130.87, 56128.00, 70086.29, 84006.37, 97822.66, 111414.82),
    "kusiak-2": (14631.37, 21928.07, 29174.20, 36256.10, 43125.19, 49763.76, 56316.15),
}


def _sweep(name: str) -> wfopt.Sweep:
    return wfopt.load_sweep(Path("sweeps", name))


def _boxes(runs: pd.DataFrame, panel: str, sample: str, column: str, label: str) -> Figure:
    panels = {
        str(title): {str(name): own.to_numpy() for name, own in group.groupby(sample, sort=False)[column]}
        for title, group in runs.groupby(panel, sort=False)
    }
    return distributions_figure(panels, label)


def _convergence(sweep: wfopt.Sweep, column: str, label: str, until: float = np.inf) -> Figure:
    figure = new_figure(10, 6)
    for axes, (problem, runs) in zip(
        figure.subplots(2, 2).ravel(), sweep.runs.groupby("problem"), strict=True
    ):
        histories = {
            str(variant): [
                sweep.history(run).query(f"evaluations <= {until}").dropna(subset=column)
                for run in own["run"]
            ]
            for variant, own in runs.groupby("variant", sort=False)
        }
        draw_bands(axes, histories, column, label)
        axes.set_title(str(problem))
        axes.legend(frameon=False)
    return figure


def _lines(table: pd.DataFrame, x_label: str, y_label: str) -> Figure:
    figure = new_figure(7, 3.8)
    axes = figure.subplots()
    axes.plot(table.index, table, "o-", label=table.columns.tolist())
    axes.legend(frameon=False)
    tidy(axes, x_label, y_label)
    return figure


def _means(runs: pd.DataFrame, rows: str, columns: str, values: str, how: str = "mean") -> pd.DataFrame:
    return runs.groupby([rows, columns], sort=False)[values].agg(how).unstack(sort=False)


def thesis_settings() -> Summary:
    runs = _sweep("thesis-settings").runs
    words = runs["variant"].str.split()
    runs = runs.assign(study=words.str[0], level=words.str[1], coe=1000 * runs["value"])
    means = runs.groupby(["study", "level"], sort=False)["coe"].agg(["mean", "std"])
    return means, _boxes(runs, "study", "level", "coe", "Cost of energy × 1000")


def thesis_models() -> Summary:
    sweep = _sweep("thesis-models")
    print(friedman(sweep.runs), sweep.comparisons()[["p_holm", "a12"]].agg(["min", "max"]), sep="\n")
    return 1000 * _means(sweep.runs, "problem", "variant", "value"), _convergence(
        sweep, "generation_best", "Each generation's best coe"
    )


def _gains(name: str, base_of: Callable[[str], str]) -> pd.DataFrame:
    """The runs, with the percent by which each is below the mean of its base variant on its scenario."""
    runs = _sweep(name).runs
    means = runs.groupby(["problem", "variant"])["value"].mean()
    bases = means.loc[list(zip(runs["problem"], runs["variant"].map(base_of), strict=True))].to_numpy()
    use = np.where(runs["scenario"].isin(_TUNING), "Chosen on", "Judged on")
    return runs.assign(gain=100 * (1 - runs["value"] / bases), use=use)


def _study(name: str, base_of: Callable[[str], str], label: str) -> Summary:
    runs = _gains(name, base_of)
    table = runs.groupby(["variant", "use"], sort=False)["gain"].agg(["mean", "sem"]).unstack(sort=False)
    names = {use: f"{use} {' and '.join(own.unique())}" for use, own in runs.groupby("use")["scenario"]}
    return pd.DataFrame(table), _boxes(
        runs.assign(use=runs["use"].map(names)), "use", "variant", "gain", label
    )


def thesis_tuning() -> Summary:
    bases = {
        "ga": "ga population=100",
        "island": "island population=26",
        "cellular": "cellular side=15",
        "pool": "pool population=200",
    }
    tuning = _gains("thesis-tuning", lambda variant: bases[variant.split()[0]])
    print(tuning.groupby("variant", sort=False)["gain"].agg(["mean", "sem"]).to_string())
    runs = _gains("thesis-tuned", lambda _: "ga")
    figure = _boxes(runs, "problem", "variant", "gain", "Below the thesis's Master/Slave (%)")
    return runs.groupby("variant", sort=False).agg({"gain": ["mean", "sem"], "turbines": "mean"}), figure


def thesis_hybrids() -> Summary:
    return _study("thesis-hybrids", lambda variant: variant.split()[0], "Below the plain model (%)")


def thesis_schedules() -> Summary:
    return _study("thesis-schedules", lambda _: "ga", "Below Master/Slave (%)")


def all_algorithms() -> Summary:
    runs = _sweep("all-algorithms").runs
    runs = runs.assign(behind=shortfalls(runs))
    table = _means(runs, "variant", "problem", "behind", "median")
    table = table.loc[table.sum(axis=1).sort_values().index]
    runs = runs.set_index("variant").loc[table.index].reset_index()
    return table, _boxes(runs, "problem", "variant", "behind", "Behind the best run (%)")


def haugland_1() -> Summary:
    best = _means(_sweep("haugland-1").runs, "problem", "variant", "wake_free_ratio", "max")
    table = pd.DataFrame({"mean": best.mean(), "wins": best.idxmax(axis=1).value_counts()}).fillna(0)
    samples = {str(name): column.to_numpy() for name, column in best.items()}
    return table, distributions_figure({"Best of 10 runs on each instance": samples}, "Relative revenue")


def haugland_2_and_3() -> Summary:
    masks = _sweep("haugland-2").runs
    shaken = _sweep("haugland-3").runs
    best = shaken.loc[shaken.groupby("scenario")["value"].idxmax()]
    runs = pd.concat(
        [masks, best.assign(seconds=best["scenario"].map(shaken.groupby("scenario")["seconds"].sum()))]
    )
    cells = [f"{row.value:.4g} ({row.turbines}) {row.seconds:.0f} s" for row in runs.itertuples()]
    runs = runs.assign(
        cell=cells, share=100 * runs["value"] / runs.groupby("scenario")["value"].transform("max")
    )
    figure = _boxes(
        runs.assign(all="15 masks"), "all", "variant", "share", "Profit, of the best on that mask (%)"
    )
    return _means(runs, "scenario", "variant", "cell", "first"), figure


def liu_cases() -> Summary:
    sweep = _sweep("liu-cases")
    perfect = sweep.histories.query("problem == 'liu-1' and wake_free_ratio > 1 - 1e-12")
    print(perfect.groupby(["variant", "seed"])["generation"].min().add(1).groupby("variant").describe())
    table = 100 * _means(sweep.runs, "problem", "variant", "wake_free_ratio", "median")
    return table, _convergence(sweep, "wake_free_ratio", "Efficiency", 4000)


def liu_area() -> Summary:
    runs = _sweep("liu-area").runs
    power = _means(runs.assign(edge=200 * runs["scale"]), "edge", "variant", "power_kw")
    edges = power.index.to_numpy()
    cubic = np.polynomial.Polynomial.fit(edges, power["adaptive-ga"], 3)
    print("cubic:", cubic.convert())
    power["cubic fit"] = cubic(edges)
    table = 100 * (power / power["adaptive-ga"].iloc[0] - 1)
    return table.assign(area=100 * ((edges / 200) ** 2 - 1)), _lines(
        power / 1000, "Cell edge (m)", "Power (MW)"
    )


def liu_one_wind() -> Summary:
    runs = _sweep("liu-one-wind").runs
    table = 100 * _means(runs.assign(edge=200 * runs["scale"]), "edge", "scenario", "wake_free_ratio")
    return table, _lines(table, "Cell edge (m)", "Power, of that without wakes (%)")


def ant_colony() -> Summary:
    best = _means(_sweep("ant-colony").runs, "turbines", "scenario", "energy_output", "max")
    gain = 100 * (best / pd.DataFrame(_PUBLISHED_ANTS, best.index) - 1)
    return best.join(gain.add_suffix(" (%)")), _lines(gain, "Turbines", "Above the published figure (%)")


def binary_ga() -> Summary:
    sweep = _sweep("binary-ga")
    runs = sweep.runs.assign(
        first=[sweep.history(run)["wake_free_ratio"].iloc[0] for run in sweep.runs["run"]]
    )
    table = runs.groupby("turbines")[["first", "wake_free_ratio", "seconds"]].median()
    shown = 100 * table.iloc[:, :2].set_axis(["random start", "after 100 iterations"], axis=1)
    return table, _lines(shown, "Turbines", "Efficiency (%)")


STUDIES: list[Callable[[], Summary]] = [
    thesis_settings, thesis_models, thesis_tuning, thesis_hybrids, thesis_schedules, all_algorithms,
    haugland_1, haugland_2_and_3, liu_cases, liu_area, liu_one_wind, ant_colony, binary_ga,
]  # fmt: skip

if __name__ == "__main__":
    for study in STUDIES:
        if study.__name__ in sys.argv or len(sys.argv) == 1:
            frame, picture = study()
            print(f"{study.__name__}\n{frame.to_string(float_format='{:.7g}'.format)}\n")
            save_figure(picture, Path("docs", "figures", f"{study.__name__.replace('_', '-')}.png"))
