"""The table of docs/performance.md: python -m benchmarks.speed [NAME]...

It needs the test extra, the official scenarios, and an otherwise idle machine with two cores or more.
IEA 740-10 is measured where WFOPT_TEST_DATA has `plants/iea-740-10/system.yaml`.
"""

import os

import pandas as pd

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", NUMEXPR_NUM_THREADS="1")
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed wfopt has its bytecode, so a checkout may too.

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import chdir
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import wfopt
from benchmarks import peers
from benchmarks.timing import command, fastest, seconds_of
from wfopt.support.arrays import FloatArray

Rows = Iterator[tuple[str, str]]  # The work, and what was measured.


def _problem_and_layout(scenario: str, turbines: int) -> tuple[wfopt.Problem, FloatArray]:
    problem = wfopt.Problem(wfopt.load_scenario(scenario), jobs=1)
    return problem, problem.random_layout(np.random.default_rng(0), turbines)


def _ratio(ours: float, **others: float) -> str:
    times = ", ".join(f"{name} {1000 * seconds:,.1f} ms" for name, seconds in others.items())
    return f"{min(others.values()) / ours:,.0f} × ({1000 * ours:.3g} ms; {times})"


def kernels() -> Rows:
    problem, xy = _problem_and_layout("gecco/00", 400)
    ours, pywake = fastest(partial(problem.evaluate, xy), peers.noj_in_pywake(xy), rounds=12)
    [floris] = fastest(peers.in_floris("jensen", xy), rounds=2)
    yield "`kusiak`, 400 turbines, legality included", _ratio(ours, PyWake=pywake, FLORIS=floris)
    problem, xy = _problem_and_layout("iea37-64", 64)
    ours, pywake = fastest(partial(problem.evaluate, xy), peers.iea37_in_pywake(xy), rounds=12)
    yield "`iea37`, 64 turbines", _ratio(ours, PyWake=pywake)
    scenario = peers.horns_rev()
    for name, in_floris, settings in (
        ("jensen", "jensen", {"evaluator.decay": 0.1}),
        ("bastankhah", "gauss", {}),
    ):
        problem = wfopt.Problem(scenario, name, settings=settings, jobs=1)
        xy = np.array(scenario.layout)
        ours, pywake = fastest(partial(problem.evaluate, xy), peers.horns_rev_in_pywake(name), rounds=8)
        floris = seconds_of(peers.in_floris(in_floris, xy, np.arange(0.5, 360), range(3, 26)))
        yield f"Horns Rev 1 under `{name}`", _ratio(ours, PyWake=pywake, FLORIS=floris)


def plant() -> Rows:
    if not (path := peers.reference_plant()):
        return
    scenario = wfopt.load_scenario(path)
    for name in ("bastankhah", "park2", "niayifar", "turbopark"):
        problem = wfopt.Problem(scenario, name, jobs=1)
        on_two_cores = wfopt.Problem(scenario, name, jobs=2)
        xy = problem.mend(scenario.layout, np.random.default_rng(0))
        others = [problem.random_layout(np.random.default_rng(seed)) for seed in range(5)]
        in_pywake = partial(peers.model_in_pywake(scenario, name).aep, *xy.T)
        with problem.approximation() as quick:
            calls = (
                partial(problem.evaluate, xy),
                partial(problem.gradient, xy),
                partial(quick.evaluate, xy),
            )
            ours, gradient, searching, pywake = fastest(*calls, in_pywake, rounds=4)
            errors = [
                quick.evaluate(one).power_kw / problem.evaluate(one).power_kw - 1 for one in (xy, *others)
            ]
        one, two = fastest(partial(problem.evaluate, xy), partial(on_two_cores.evaluate, xy), rounds=60)
        yield (
            f"IEA 740-10 under `{name}`",
            f"{_ratio(ours, PyWake=pywake)}; a gradient takes {gradient / ours:.1f} of ours; "
            f"two cores are {one / two:.2f} × one",
        )
        yield (
            "its approximation",
            f"{_ratio(searching, PyWake=pywake)}; off by up to {max(map(abs, errors)):.2%}",
        )


def genetic() -> Rows:
    line = "run gecco/00 --algorithm ga --jobs 1"
    noj = peers.noj_in_pywake(_problem_and_layout("gecco/00", 400)[1])
    seconds, pywake = fastest(partial(command, line), noj, rounds=5)
    megabytes = command(line)[1]
    calls = f"{seconds / pywake:.1f} calls ({seconds:.2f} s; PyWake {pywake:.2f} s), {megabytes:.0f} MB"
    yield "The thesis's GA on `gecco/00`, whole command", calls


def large_grid() -> Rows:
    wfopt.save_scenario(larger := wfopt.load_scenario("gecco/00").scaled(3.25), "larger.xml")
    seconds, megabytes = command("run larger.xml --algorithm ga --jobs 1 --set generations=5")
    yield (
        f"Five generations on {len(larger.site.grid):,} grid points",
        f"{megabytes:.0f} MB, {seconds:.0f} s",
    )


def master_slave() -> Rows:
    scenario = wfopt.load_scenario("gecco/00")

    def search(jobs: int, budget: int) -> None:
        wfopt.optimize(wfopt.Problem(scenario, "haugland", turbines=400, budget=budget, jobs=jobs), "ga")

    search(2, 200)
    one, two = fastest(partial(search, 1, 2400), partial(search, 2, 2400), rounds=3)
    yield (
        "Master/Slave under `haugland`, 400 turbines, two cores",
        f"{one / two:.2f} × ({one:.1f} s, {two:.1f} s)",
    )


def drop_in() -> Rows:
    def search(algorithm: str, jobs: int) -> None:
        wfopt.optimize(wfopt.Problem(scenario, turbines=200, budget=3_000_000, jobs=jobs), algorithm)

    scenario = wfopt.load_scenario("demo")
    path = Path(__file__).parents[1] / "algorithms/parallel_annealing.py"
    calls = partial(search, "annealing", 1), partial(search, str(path), 1), partial(search, str(path), 2)
    built_in, one, two = fastest(*calls, rounds=3)
    ratios = f"{built_in / one:.2f} × on one core, {built_in / two:.2f} × on two"
    yield (
        "Moves a second of `parallel_annealing.py` over `annealing`",
        f"{ratios} ({3e6 / built_in:,.0f} a second)",
    )


def large() -> Rows:
    calls = []
    megabytes = []
    for count in (2000, 20_000):
        scenario = replace(wfopt.load_scenario("square-2047").scaled((count / 20) ** 0.5), turbines=count)
        problem = wfopt.Problem(scenario)
        wfopt.save_layout(xy := problem.random_layout(np.random.default_rng(0)), "large.csv")
        wfopt.save_scenario(scenario, "large.xml")
        calls.append(partial(problem.evaluate, xy))
        megabytes.append(command("evaluate large.xml large.csv")[1])
    seconds = fastest(*calls)
    growth = f"{seconds[1] / seconds[0]:.0f} × the time ({seconds[0]:.3f} s, {seconds[1]:.2f} s)"
    yield (
        "From 2,000 to 20,000 turbines",
        f"{growth}; {megabytes[0]:.0f} MB, {megabytes[1]:.0f} MB",
    )


def long_series() -> Rows:
    rng = np.random.default_rng(0)
    times = pd.date_range("2010", "2020", freq="10min")
    speeds = 9 * rng.weibull(2, len(times))
    mast = dict[str, object](Timestamp=times)
    for height in (40, 60, 80, 120):
        mean = speeds * (height / 100) ** 0.14
        columns = {
            "Spd{}m": mean,
            "Spd{}mStd": mean / 9,
            "Spd{}mMax": mean * 1.3,
            "Dir{}m": rng.uniform(0, 360, len(times)),
        }
        mast |= {title.format(height): values.round(2) for title, values in columns.items()}
    pd.DataFrame(mast).to_csv("mast.csv", index=False)
    shutil.copytree(Path(__file__).parents[1] / "tests/fixtures/site", ".", dirs_exist_ok=True)
    files = (
        "--boundary boundary.geojson --wind mast.csv --turbine turbine.csv --diameter 120 --hub-height 100"
    )
    seconds, megabytes = command(f"import {files} --turbines 9 --out mast.xml --overwrite", 2)
    plain = seconds_of(partial(pd.read_csv, "mast.csv", parse_dates=["Timestamp"]))
    figures = f"{seconds:.1f} s ({seconds / plain:.1f} × what pandas takes to parse it), {megabytes:.0f} MB"
    yield "Importing ten years of ten-minute data in 17 columns", figures


def ellipse() -> Rows:
    """The ellipse has the area of the circle, so that the farm is equally crowded under both."""
    for name, turbines in (("iea37-64", 64), ("demo", 200)):
        scenario = wfopt.load_scenario(name)
        radius = scenario.site.spacing
        rule = f"{radius * (5 / 3) ** 0.5}x{radius * (3 / 5) ** 0.5}@250"
        stretched = replace(scenario, site=replace(scenario.site, spacing=rule))  # type: ignore[arg-type]

        def anneal(one: wfopt.Scenario, turbines: int = turbines) -> None:
            wfopt.optimize(wfopt.Problem(one, turbines=turbines, budget=300_000, jobs=1), "annealing")

        circle, oval = fastest(partial(anneal, scenario), partial(anneal, stretched), rounds=5)
        yield f"Moves a second of `annealing` on `{name}`, an ellipse over a circle", f"{circle / oval:.2f} ×"


def starting() -> Rows:
    yield "`wfopt --help`", f"{command('--help', 5)[0]:.2f} s"
    wfopt.save_layout(_problem_and_layout("demo", 200)[1], "layout.csv")
    yield "`wfopt evaluate`, warm", f"{command('evaluate demo layout.csv', 5)[0]:.2f} s"
    for number, line in enumerate(("evaluate demo layout.csv", "run demo --budget 50000")):
        cache = {"WFOPT_CACHE": str(Path(f"cold{number}").resolve())}
        cold, warm = (command(line, 1, os.environ | cache)[0] for _ in range(2))
        yield f"`wfopt {line}`, with all compilation and without", f"{cold:.1f} s, {warm:.1f} s"


def default_runs() -> Rows:
    command("run demo --budget 50000")
    for scenario in ("demo", "gecco/2015-3"):
        yield f"`wfopt run {scenario}`, two cores", f"{command(f'run {scenario}')[0]:.0f} s"


def mask() -> Rows:
    seconds = command("run haugland-mask --algorithm greedy-mask --out mask")[0]
    turbines = wfopt.load_run("mask").result["turbines"]
    yield (
        "`greedy-mask`, width 3, boundary slots",
        f"{seconds:.0f} s, ending with {turbines} turbines",
    )


def sweeps() -> Rows:
    Path("gas.toml").write_text('scenarios = ["gecco/00"]\nalgorithms = ["ga"]\nseeds = 32')

    def afresh(jobs: int) -> None:
        command(f"sweep gas.toml --out gas --jobs {jobs}")
        shutil.rmtree("gas")

    one, two = fastest(partial(afresh, 1), partial(afresh, 2), rounds=3)
    yield "A sweep of 32 GA runs, two workers", f"{one / two:.2f} × ({one:.0f} s, {two:.0f} s)"
    megabytes = []
    for seeds in (1000, 10_000):
        Path("tiny.toml").write_text(
            f'scenarios = ["kusiak-1"]\nalgorithms = ["random"]\nbudget = 2\nseeds = {seeds}'
        )
        megabytes.append(command(f"sweep tiny.toml --out tiny{seeds}")[1])
    report = f"its report takes {command('report tiny10000')[0]:.0f} s"
    yield (
        "From 1,000 to 10,000 tiny runs",
        f"{megabytes[0]:.0f} MB, {megabytes[1]:.0f} MB; {report}",
    )


def server() -> Rows:
    program = [sys.executable, "-m", "wfopt"]
    xy = _problem_and_layout("gecco/00", 400)[1]
    token = subprocess.check_output([*program, "token", "team", "--db", "ledger.db"], text=True).strip()
    serve = [*program, "serve", "--scenario=gecco/00", "--budget=2000", "--db=ledger.db", "--port=0"]
    with subprocess.Popen(serve, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        problem = wfopt.connect(process.stdout.readline().split()[2] if process.stdout else "", token, 0)
        started = time.perf_counter()
        problem.losses([xy] * 2000)
        rate = problem.evaluations / (time.perf_counter() - started)
        process.terminate()
    yield "400 turbines over loopback, ledger included", f"{rate:.0f} a second"


def main(*names: str) -> None:
    groups = (
        kernels,
        plant,
        genetic,
        large_grid,
        master_slave,
        drop_in,
        ellipse,
        large,
        long_series,
        starting,
        default_runs,
        mask,
        sweeps,
        server,
    )
    print("| Work | Measured |\n|---|---|")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for group in groups:
            for row in group() if group.__name__ in names or not names else ():
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
