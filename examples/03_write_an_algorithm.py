"""A local search with a setting, on incremental evaluation."""

from dataclasses import dataclass

from numpy.random import Generator

import wfopt


@dataclass(frozen=True)
class BestOfSeveral(wfopt.Algorithm):
    """Move one random turbine after another to the best of some random places."""

    places: int = wfopt.setting(20, "tried for each turbine", low=1)

    def optimize(self, problem: wfopt.Problem, rng: Generator) -> None:
        start = problem.evaluate(problem.random_layout(rng))
        editor = problem.edit(start.layout)
        loss = start.loss
        while problem.remaining:
            turbine = int(rng.integers(start.turbines))
            places = problem.site.sample(self.places, rng)
            # Each place costs one evaluation. An illegal one has an infinite loss.
            losses = editor.try_moves(turbine, places)
            if losses.min() < loss:
                editor.move(turbine, places[losses.argmin()])
                loss = losses.min()


if __name__ == "__main__":
    problem = wfopt.Problem(wfopt.load_scenario("iea37-36"), budget=20_000)
    result = wfopt.optimize(problem, BestOfSeveral(places=50))
    print(f"{result.score.aep_mwh:,.0f} MWh")
