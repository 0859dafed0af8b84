import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import written


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("run dmeo", "did you mean demo"),
        ("run missing.xml", "missing.xml: no such file"),
        ("run demo --algorithm anealing", "did you mean annealing"),
        ("run demo --algorithm ga --set flip_rate=2", "at most 1"),
        ("run demo --algorithm ga --set flip_rate", "KEY=VALUE"),
        ("run demo --set evaluator.decay=nan", "finite"),
        ("run demo --budget 0", "--budget"),
        ("run demo --time nan", "--time"),
        ("run demo --jobs 0", "jobs"),
        ("evaluate demo", "no layout of its own"),
        ("plot demo --out map.bmp", ".png"),
        ("report .", "not the folder of a run"),
    ],
)
def test_bad_input(cli, line, cause):
    cli(line).refuses(cause)


def test_illegal_layout_is_scored_and_exits_with_1(cli):
    written("close.csv", "0,0\n307.9,0\n")
    reply = cli("evaluate demo close.csv")
    assert (
        reply.status == 1 and "turbines 0 and 1 are 307.9 m apart" in reply.out and "not a price" in reply.out
    )
    assert cli("evaluate demo close.csv --tolerance 0.2").status == 0


def test_list(cli):
    out = cli("list").out
    for fact in (
        "iea37-64",
        "gecco/2015-4",
        "evaluator.decay=0.075",
        "Source: Liu and Wang 2014",
        "flip_rate=0.001",
    ):
        assert fact in out


def test_plots(cli):
    cli("run islands --algorithm random --budget 20 --out out")
    pictures = set()
    for line in (
        "islands",
        "islands out/layout.csv",
        "out --convergence",
        "out --field 270",
        "out --field 270 --evaluator haugland",
    ):
        assert cli(f"plot {line} --out picture.png").status == 0
        pictures.add(Path("picture.png").read_bytes())
    assert len(pictures) == 5 and all(picture.startswith(b"\x89PNG") for picture in pictures)


def test_help_loads_nothing_heavy():
    code = "import sys, wfopt.cli; print(*{'numpy', 'numba', 'pandas', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_missing_extra_says_what_to_install(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "windIO", None)
    cli("run", written("site.yaml", "a: 1")).refuses("pip install", "windio")
