"""Carrying out the runs of a plan that its folder still lacks."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from wfopt.experiments.backends import Order, on_dask, on_processes
from wfopt.experiments.folder import SweepFolder, claimed
from wfopt.experiments.plan import Plan
from wfopt.plugins.modules import pack
from wfopt.problem.parallel import core_count
from wfopt.runs.interrupts import interrupt, on_interrupt

_TABLE_SECONDS = 5.0


@dataclass
class Progress:
    """Counts of runs. `ended` includes `failed`."""

    kept: int
    wanted: int
    ended: int = 0
    failed: int = 0


def run_sweep(
    plan: Plan,
    out: Path,
    jobs: int | None,
    dask_address: str | None,
    show: Callable[[Progress], None],
    note: Callable[[str], None],
    tell: Callable[[str], None] | None = None,
) -> Progress:
    """Make the runs that are missing. However it ends, `runs.csv` is left holding every run that finished.

    Args:
        plan: All the runs of the sweep.
        out: Its folder.
        jobs: Local processes, or None for one on each core.
        dask_address: A scheduler to send the runs to instead.
        show: Called after each run.
        note: Tells the user a line at once.
        tell: In place of `note`, for the lines that say which runs are kept.
    """
    tell = tell or note
    cores = core_count(jobs)
    with claimed(out, plan) as folder, on_interrupt(interrupt):
        wanted = sum(1 for _ in _missing(plan, folder))
        planned = len({cell.key for cell in plan.cells}) * len(plan.seeds)
        progress = Progress(planned - wanted, wanted)
        if progress.kept:
            tell(f"Resuming. Runs kept: {progress.kept:,}. Runs to make: {wanted:,}.")
        due = 0.0
        orders = _missing(plan, folder)
        if dask_address:
            outcomes = on_dask(orders, dask_address, note)
        else:
            outcomes = on_processes(orders, min(cores, wanted or 1))
        try:
            with closing(outcomes):
                for order, outcome in outcomes:
                    folder.save(order.name, outcome)
                    progress.ended += 1
                    progress.failed += "error" in outcome.figures
                    show(progress)
                    if (now := time.monotonic()) >= due:
                        folder.write_table()
                        # However long the table grows, writing it takes at most a fiftieth of the time.
                        due = now + max(_TABLE_SECONDS, 50 * (time.monotonic() - now))
        except KeyboardInterrupt:
            tell(f"Finished runs are kept in {out}. Start the same sweep again to resume.")
            raise
        finally:
            with on_interrupt(lambda: None):
                folder.write_table()
    return progress


def _missing(plan: Plan, folder: SweepFolder) -> Iterator[Order]:
    """Seed by seed, so that a sweep cut short compares like with like, and the time left is well guessed."""
    cells = {cell.key: (cell, pack(cell.job)) for cell in plan.cells}
    for seed in plan.seeds:
        for cell, packed in cells.values():
            if not folder.is_done(cell.run_name(seed)):
                yield Order(cell.run_name(seed), packed, seed)
