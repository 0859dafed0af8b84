"""The runs behind docs/results.md: python -m benchmarks.records [PATTERN]

Finished runs under runs/records are reused. A layout that beats the one in records/ takes its place.
"""

import json
import re
import shutil
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any, NamedTuple

RECORDS = Path(__file__).parents[1] / "records"
_WINDIO = "IEA37_case_study_{}_wind_energy_system.yaml"


class Trial(NamedTuple):
    """Trials with one `name` compete for one record."""

    name: str
    scenario: str
    figure: str
    options: str = ""
    seeds: int = 3
    evaluator: str = ""


TRIALS = [
    Trial("gecco-00", "gecco/00", "value", seeds=5),
    *(Trial(f"gecco-2015-{k}", f"gecco/2015-{k}", "value") for k in range(5)),
    *(
        Trial(
            f"gecco-2015-{k}-blind", f"gecco/2015-{k}", "value", "--algorithm surrogate --blind --budget 2000"
        )
        for k in range(5)
    ),
    *(Trial(f"iea37-{count}", f"iea37-{count}", "aep_mwh") for count in (16, 36, 64)),
    *(Trial(f"iea37-case-{k}", _WINDIO.format(k), "aep_mwh", "--set effort=3", 1, "iea37") for k in (3, 4)),
    *(
        Trial(f"kusiak-1-{count}", "kusiak-1", "energy_output", f"--turbines {count}")
        for count in range(2, 9)
    ),
    *(Trial(name, name, "value") for name in ("mosetti-a", "mosetti-b")),
]


def located(scenario: str) -> str:
    """The IEA cases 3 and 4 are files in the windIO package."""
    if not scenario.endswith(".yaml"):
        return scenario
    import windIO

    return str(Path(windIO.__file__).parent / "examples" / "plant" / "wind_energy_system" / scenario)


def _wfopt(*arguments: object) -> dict[str, Any]:
    command = [sys.executable, "-m", "wfopt", *map(str, arguments), "--json"]
    return dict(json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout))


def _measure(trial: Trial, seed: int) -> tuple[float, float]:
    """The figure, scored again from the saved file, and the seconds of the search."""
    model = ["--evaluator", trial.evaluator] * bool(trial.evaluator)
    options = [*model, *trial.options.split(), "--seed", str(seed)]
    out = Path("runs", "records", re.sub(r"\W+", "-", " ".join([trial.name, *options])))
    if not (out / "convergence.png").exists():
        _wfopt("run", located(trial.scenario), *options, "--out", out, "--overwrite")
    figure = _wfopt("evaluate", located(trial.scenario), out / "layout.csv", *model)[trial.figure]
    index = RECORDS / "records.json"
    records = json.loads(index.read_text()) if index.exists() else {}
    sign = 1 if trial.figure == "value" else -1
    if trial.name not in records or sign * figure < sign * records[trial.name][trial.figure]:
        RECORDS.mkdir(exist_ok=True)
        shutil.copy(out / "layout.csv", RECORDS / f"{trial.name}.csv")
        records[trial.name] = {
            "command": " ".join(["wfopt run", trial.scenario, *options]),
            trial.figure: figure,
        }
        index.write_text(json.dumps(records, indent=1, sort_keys=True) + "\n")
    return figure, json.loads((out / "result.json").read_text())["seconds"]


def main(pattern: str = "") -> None:
    for trial in TRIALS:
        if re.search(pattern, label := f"{trial.name} {trial.options}"):
            figures, seconds = zip(*(_measure(trial, seed) for seed in range(trial.seeds)), strict=True)
            each = ", ".join(f"{figure:.9g}" for figure in figures)
            median = f"median {statistics.median(figures):.9g} in {statistics.median(seconds):.0f} s"
            print(f"{label}: {median} ({each})", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
