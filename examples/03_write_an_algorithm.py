"""A local search with a setting, on incremental evaluation."""

from dataclasses import dataclass

from numpy.random import Generator

import wfopt


@dataclass(frozen=True)
class BestOfSeveral(wfopt.Algorithm):
    """Move each turbine in turn to the best of some random places."""

    places: int = wfopt.setting(20, "tried for each turbine", low=1)

    def optimize(self, problem: wfopt.Problem, rng: Generator) -> None:
        start = problem.evaluate(problem.random_layout(rng))
        editor, loss = problem.edit(start.layout), start.loss
        while problem.remaining:
            turbine, places = int(rng.integers(start.turbines)), problem.site.sample(self.places, rng)
            losses = editor.try_moves(turbine, places)
            if losses.min() < loss:
                editor.move(turbine, places[losses.argmin()])
                loss = losses.min()


if __name__ == "__main__":
    problem = wfopt.Problem(wfopt.load_scenario("iea37-36"), budget=20_000)
    print(f"{wfopt.optimize(problem, BestOfSeveral(places=50)).score.aep_mwh:,.0f} MWh")
