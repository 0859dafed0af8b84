"""Starting a sweep from Python."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from wfopt.errors import require, warn
from wfopt.experiments.plan import plan_of
from wfopt.experiments.results import Sweep, load_sweep
from wfopt.experiments.runner import run_sweep
from wfopt.experiments.toml_table import read_toml


def sweep(
    file: str | os.PathLike[str] | None = None,
    *,
    out: str | os.PathLike[str],
    jobs: int | None = None,
    dask: str | None = None,
    **keys: Any,
) -> Sweep:
    """Run a sweep, as `wfopt sweep` does. Runs that its folder has already are not made again.

    Args:
        file: A sweep file. Without one, the keywords state the whole sweep.
        out: The sweep's folder.
        jobs: The number of runs at a time. None makes one on each core.
        dask: The address of a Dask scheduler to send the runs to instead.
        **keys: The keys of a sweep file, such as `scenarios`, `algorithms`, `seeds` and `budget`, with dicts
            for tables. They replace those of the `file`. An algorithm may also be a function, a class or an
            object, a scenario a `Scenario`, and an evaluator or the objective a class.

    Returns:
        The folder, read back. A run that failed has its `error` in `runs`, and causes a warning.
    """
    require(jobs is None or dask is None, "give jobs or dask, not both")
    content = _as_toml(keys)
    if file is None:
        plan = plan_of(content, "wfopt.sweep", Path(), title=Path(out).resolve().name)
    else:
        path = Path(file)
        plan = plan_of(read_toml(path) | content, str(path), path.parent, title=path.stem)
    progress = run_sweep(plan, Path(out), jobs, dask, show=lambda _progress: None, note=warn, tell=_tell)
    stored = load_sweep(out)
    if progress.failed:
        warn(f"{progress.failed:,} runs failed, the first with: {stored.runs['error'].dropna().iloc[0]}")
    return stored


def _tell(line: str) -> None:
    print(line, file=sys.stderr)


def _as_toml(value: Any) -> Any:
    """The value in the types that a TOML file gives. A key that is None is left out, and objects stay."""
    if isinstance(value, Mapping):
        return {str(key): _as_toml(item) for key, item in value.items() if item is not None}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if type(value) in (list, tuple, range):
        return [_as_toml(item) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value
