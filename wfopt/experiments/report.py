"""The page of a sweep."""

from collections.abc import Iterator

import pandas as pd

from wfopt.experiments import charts, statistics
from wfopt.experiments.digits import number_format, shown_seconds
from wfopt.experiments.results import Sweep
from wfopt.reports.comparisons import bands_figure, distributions_figure
from wfopt.reports.maps import gallery_figure
from wfopt.reports.pages import Block, Heading, Table, page, picture

# A page stays readable however large the sweep is. `runs.csv` has everything.
_PROBLEMS = 12
_VARIANTS = 30
_CURVES = 10
_SEEDS = 30
_LAYOUTS = 3
_INCHES = 8
_ECDF_RUNS = 2000  # The distribution of runtimes reads every history, which is slow for more.


def sweep_page(sweep: Sweep) -> str:
    return page(str(sweep.manifest.get("title", sweep.path.name)), _blocks(sweep))


def _table(frame: pd.DataFrame, titles: dict[str, str]) -> Table:
    return Table(list(titles.values()), list(frame[list(titles)].itertuples(index=False)))


def _blocks(sweep: Sweep) -> Iterator[Block]:
    runs = sweep.finished
    failed = sweep.runs[sweep.runs["error"].notna()]
    planned = sweep.manifest.get("planned_runs", len(sweep.runs))
    yield (
        f"{len(runs):,} of {planned:,} runs finished, with {runs['evaluations'].sum():,.0f} evaluations. "
        f"Problems: {runs['problem'].nunique()}. Variants: {runs['variant'].nunique()}."
    )
    if len(failed):
        yield Heading("Failed runs")
        causes = failed.groupby(["variant", "error"], sort=False).size().rename("runs").reset_index()
        yield _table(causes, {"variant": "Variant", "error": "Error", "runs": "Runs"})
    if runs.empty:
        return
    yield from _ranking(sweep)
    yield from _effects(sweep)
    problems = runs["problem"].unique().tolist()
    for problem in problems[:_PROBLEMS]:
        yield from _problem(sweep, problem, runs[runs["problem"] == problem])
    if len(problems) > _PROBLEMS:
        yield Heading("Other problems")
        rest = statistics.summary(runs[runs["problem"].isin(problems[_PROBLEMS:])])
        shown = pd.concat(_rounded(group) for _, group in rest.groupby("problem", sort=False))
        titles = {"problem": "Problem", "variant": "Variant", "mean": "Mean", "std": "Deviation"}
        yield _table(shown, titles | {"best": "Best", "rank": "Rank"})


def _rounded(summary: pd.DataFrame) -> pd.DataFrame:
    """The summary of one problem, with its numbers as text in the digits that their scatter justifies."""
    shown = number_format(summary["mean"], summary["std"])
    columns = ("mean", "std", "ci_low", "ci_high", "median", "best")
    texts = {column: summary[column].map(shown) for column in columns}
    return summary.assign(**texts, seconds=summary["seconds"].map(shown_seconds))


def _ranking(sweep: Sweep) -> Iterator[Block]:
    yield Heading("Ranking")
    table = sweep.ranking()
    ranks = sweep.ranks().dropna()
    if len(ranks) > 1:
        table["mean_rank"] = table["variant"].map(ranks.mean())
        table = table.sort_values("mean_rank", kind="stable")
        method = "Variants are ranked on each problem by their mean value"
    else:
        method = "Variants are ranked within each problem and seed"
    yield f"{method}; 1 is best. {statistics.friedman(sweep.runs)}"
    table["mean_rank"] = table["mean_rank"].round(2)
    titles = {"variant": "Variant", "mean_rank": "Mean rank", "runs": "Runs"}
    if "share" in sweep.runs and sweep.runs["share"].notna().any():
        shares = sweep.finished.groupby(["variant", "problem"])["share"].mean().groupby("variant").mean()
        table["share"] = table["variant"].map(shares).round(3)
        titles["share"] = "Mean share"
        yield "A share is 0 at a problem's baseline value, and 1 at its best known value."
    yield _table(table, titles)
    if charts.has_critical_differences(sweep):
        yield picture(*charts.critical_differences_figure(sweep, _INCHES))
    if len(sweep.finished) <= _ECDF_RUNS:
        yield picture(*charts.ecdf_figure(sweep, _INCHES))


def _effects(sweep: Sweep) -> Iterator[Block]:
    varied = [name for name in sweep.manifest.get("varied", []) if name in sweep.runs]
    panels = {
        f"{study}: {setting}": dict(list(levels.items())[:_VARIANTS])
        for setting in varied
        for study, levels in statistics.effect_of(sweep.finished, setting, varied).items()
    }
    if panels:
        yield Heading("Effects of settings")
        shown = dict(list(panels.items())[:_PROBLEMS])
        yield picture(
            distributions_figure(shown, "Behind the best run (%)"), "Shortfall at each value of a setting"
        )


def _problem(sweep: Sweep, problem: str, runs: pd.DataFrame) -> Iterator[Block]:
    summary = statistics.summary(runs).sort_values("rank", kind="stable")
    objective = runs["objective"].iloc[0]
    yield Heading(problem)
    better = "higher" if runs["maximise"].iloc[0] else "lower"
    yield f"Evaluator {runs['evaluator'].iloc[0]}, objective {objective}; {better} is better."
    if objective == "coe":
        yield "The cost of energy is a score, not a price per kWh."
    titles = {"variant": "Variant", "runs": "Runs", "mean": "Mean", "std": "Deviation"}
    titles |= {"ci_low": "95% CI from", "ci_high": "to"}
    yield _table(_rounded(summary), titles | {"median": "Median", "best": "Best", "seconds": "Seconds"})
    groups = {name: runs[runs["variant"] == name] for name in summary["variant"][:_VARIANTS]}
    values = {name: group["value"].to_numpy() for name, group in groups.items()}
    yield picture(distributions_figure({"Final values": values}, objective), f"Final values on {problem}")
    leading = list(groups)[:_CURVES]
    histories = {  # In the sweep's order, as in the other figures.
        name: [sweep.history(run) for run in groups[name]["run"][:_SEEDS]]
        for name in runs["variant"].unique()
        if name in leading
    }
    drawn = f"the first {_SEEDS} runs" if summary["runs"].max() > _SEEDS else "the runs"
    yield picture(
        bands_figure(histories, objective), f"Convergence: the median, and the middle half of {drawn}"
    )
    if len(groups) > 1:
        yield (
            "Mann-Whitney tests with Holm's correction. "
            "A₁₂ is the chance that a run of the first variant beats one of the second."
        )
        titles = {"first": "First", "second": "Second", "p_holm": "p", "a12": "A₁₂", "verdict": "Verdict"}
        tests = statistics.comparisons(runs)
        yield _table(
            tests.assign(p_holm=tests["p_holm"].map(statistics.shown_p), a12=tests["a12"].round(2)), titles
        )
    best = {
        name: group.loc[statistics.losses(group).idxmin()] for name, group in list(groups.items())[:_LAYOUTS]
    }
    layouts = [(name, row["value"], sweep.layout(str(row["run"]))) for name, row in best.items()]
    yield picture(
        gallery_figure(sweep.scenario(problem).site, layouts), "The best layouts of the leading variants"
    )
