from pathlib import Path

import pytest

from tests.support import ROOT, written
from wfopt.experiments.plan import read_plan

TOP = 'scenarios = ["demo"]\n'
GA = '[[algorithms]]\nname = "ga"\n'
VARY = 'vary = { flip_rate = [0.001, 0.01], crossover = ["uniform", "two-point", "single-point"] }\n'


def columns(text, name):
    return [cell.columns[name] for cell in read_plan(written("sweep.toml", text)).cells]


def test_grid_and_one_at_a_time():
    assert len(columns(TOP + GA + VARY, "variant")) == 6
    alone = columns(TOP + GA + VARY + 'mode = "one-at-a-time"', "variant")
    assert alone[1:3] == ["ga flip_rate=0.01", "ga crossover=uniform"] and len(alone) == 5


def test_evaluators_counts_scales_and_model_settings_make_problems():
    text = TOP + 'evaluators = ["kusiak", "katic"]\nturbines = [5, 9]\nscale = [1, 0.5]\n' + GA
    problems = columns(text + "vary = { evaluator.decay = [0.05, 0.1] }", "problem")
    assert (
        len(set(problems)) == 16 and problems[-1] == "demo, 9 turbines, scale 0.5, katic evaluator.decay=0.1"
    )


def test_dry_run_writes_nothing(cli):
    reply = cli(
        "sweep --dry-run --out out", written("sweep.toml", (TOP + "seeds = [3, 8]\n" + GA).encode("utf-16"))
    )
    assert reply.out.split() == ["problem", "variant", "seed", "demo", "ga", "3", "demo", "ga", "8"]
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TOP + "seed = 3\n" + GA, "did you mean seeds"),
        (TOP + GA + GA + "vary = { flip_rate = [0.1, 7] }", "algorithm 2: flip_rate is 7"),
        (TOP + GA + "vary = { flip_rate = [] }", "empty list"),
        (TOP + 'budget = "many"\n' + GA, "whole number"),
        (TOP + "turbines = 5000\n" + GA, "do not fit"),
        (TOP + "seeds = 1000000\n" + GA + VARY, "limit"),
        (TOP + "version = 2\n" + GA, "newer"),
        (TOP + GA + "budget = 5\n" + GA, "give one a label"),
        ('scenarios = ["demo", "nowhere"]\n' + GA, "scenario 2: unknown scenario"),
        (TOP + "seeds = = 3\n", "line 2"),
        (TOP, "algorithms is missing"),
    ],
)
def test_whole_file_is_checked_first(cli, text, cause):
    cli("sweep --out out", written("sweep.toml", text)).refuses("sweep.toml", cause)
    assert not Path("out").exists()


@pytest.mark.parametrize("path", sorted((ROOT / "experiments").glob("*.toml")), ids=lambda path: path.stem)
def test_experiments_are_valid(path):
    text = (
        path.read_text()
        .replace('"straight', f'"{path.parent.as_posix()}/straight')
        .replace('"five-', f'"{path.parent.as_posix()}/five-')
    )
    # Bundled scenarios stand in for the official ones, which may not be fetched.
    stand_ins = {
        "obs_00": "islands",
        "obs_01": "islands",
        "02": "plain",
        "obs_02": "islands",
        "obs_05": "strip",
        "00": "demo",
        "01": "plain",
        "05": "plain",
    }
    for official, bundled in stand_ins.items():
        text = text.replace(f"gecco/{official}", bundled)
    assert len(read_plan(written("copy.toml", text))) >= 10
