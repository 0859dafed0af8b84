"""A sweep's histories in the format that IOHanalyzer reads."""

from pathlib import Path
from typing import Any

import pandas as pd

from wfopt.experiments.results import Sweep
from wfopt.formats.text.files import strict_json, write_atomically
from wfopt.runs.folder import file_name_for

_FORMAT = "0.3.18"  # Readers choose their parser by this version of IOHexperimenter.


def export_ioh(sweep: Sweep, out: Path) -> None:
    """A folder for each variant, in which each problem is a function."""
    runs = sweep.finished
    # IOHanalyzer compares only runs of one dimension, so a free count takes the largest that was found.
    dimensions = 2 * runs.groupby("problem", sort=False)["turbines"].max()
    numbers = {problem: number for number, problem in enumerate(dimensions.index, 1)}
    for count, (variant, own) in enumerate(runs.groupby("variant", sort=False), 1):
        folder = out / f"{count}-{file_name_for(str(variant))}"
        for problem, group in own.groupby("problem", sort=False):
            number = numbers[problem]
            dimension = int(dimensions[str(problem)])
            stem = f"f{number}_{file_name_for(str(problem))}"
            data = f"data_{stem}/IOHprofiler_f{number}_DIM{dimension}.dat"
            lines, summaries = _runs(sweep, group)
            description = {
                "version": _FORMAT,
                "suite": "wfopt",
                "function_id": number,
                "function_name": problem,
                "maximization": bool(group["maximise"].iloc[0]),
                "algorithm": {"name": variant, "info": group["algorithm"].iloc[0]},
                "attributes": ["evaluations", "raw_y"],
                "scenarios": [{"dimension": dimension, "path": data, "runs": summaries}],
            }
            write_atomically(folder / data, "\n".join(lines) + "\n")
            write_atomically(folder / f"IOHprofiler_{stem}.json", strict_json(description, indent=1))


def _runs(sweep: Sweep, group: pd.DataFrame) -> tuple[list[str], list[dict[str, Any]]]:
    lines = []
    summaries = []
    for run, spent in zip(group["run"], group["evaluations"], strict=True):
        history = sweep.history(run)
        gains = history.drop_duplicates("value")
        kept = pd.concat([gains, history.tail(1)]).drop_duplicates("evaluations")
        lines.append("evaluations raw_y")
        if kept["evaluations"].iloc[0] > 1:  # Readers begin a run at evaluation 1, which had no legal layout.
            lines.append("1 -inf" if group["maximise"].iloc[0] else "1 inf")
        lines += [f"{at} {value!r}" for at, value in zip(kept["evaluations"], kept["value"], strict=True)]
        last_gain = gains.iloc[-1]
        place = sweep.layout(run).ravel().tolist()
        best = {"evals": int(last_gain["evaluations"]), "y": float(last_gain["value"]), "x": place}
        summaries.append({"instance": 1, "evals": int(spent), "best": best})
    return lines, summaries
