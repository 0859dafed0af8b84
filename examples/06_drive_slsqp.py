"""Hand the loss and its gradient to SciPy's SLSQP, with a round site and the spacing as constraints."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.spatial.distance import pdist

import wfopt

problem, rng = wfopt.Problem(wfopt.load_scenario("iea37-16")), np.random.default_rng(0)
radius, start = problem.site.size / 2, problem.evaluate(problem.random_layout(rng))


def loss(scaled: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
    """SLSQP does best on numbers near 1."""
    value, slope = problem.loss_and_gradient(radius * scaled.reshape(-1, 2))
    return 10 * value / start.power_kw, 10 * radius * slope.ravel() / start.power_kw


def room(scaled: NDArray[np.float64]) -> NDArray[np.float64]:
    xy = scaled.reshape(-1, 2)
    return np.append(1 - (xy**2).sum(axis=1), pdist(xy) - problem.site.spacing / radius)


found = minimize(
    loss, start.layout.ravel() / radius, jac=True, method="SLSQP", constraints={"type": "ineq", "fun": room}
)
end = problem.evaluate(problem.mend(radius * found.x.reshape(-1, 2), rng))  # It may miss a rule by a hair.
print(f"From {start.aep_mwh:,.0f} to {end.aep_mwh:,.0f} MWh a year, in {found.njev} gradients")
