"""The smallest useful entry. Copy it, and run it with: wfopt run demo --algorithm minimal.py --budget 2000"""

from numpy.random import Generator

import wfopt


def optimize(problem: wfopt.Problem, rng: Generator) -> None:
    """Move the weakest of a few turbines somewhere else, and keep the move if it helps."""
    with problem.stage(default=2000):
        best = problem.evaluate(problem.random_layout(rng))
        while problem.remaining:
            few = rng.integers(best.turbines, size=5)
            weakest = few[best.turbine_ratios[few].argmin()]
            layout = best.layout.copy()
            # Asking the rules is free, but an illegal layout would cost an evaluation too.
            for place in problem.site.sample(100, rng):
                layout[weakest] = place
                if problem.rules.is_legal(layout):
                    break
            trial = problem.evaluate(layout)
            # By ranked loss, a legal layout beats an illegal one, and a near miss beats a far one.
            if trial.ranked_loss < best.ranked_loss:
                best = trial
