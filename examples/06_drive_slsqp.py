"""Hand the loss and its gradient to SciPy's SLSQP, with a round site and the spacing as constraints.

SLSQP does best on numbers near 1. So its variables are the coordinates over the site's radius, in one flat
array, and the loss is scaled too.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.spatial.distance import pdist

import wfopt

problem = wfopt.Problem(wfopt.load_scenario("iea37-16"))
rng = np.random.default_rng(0)
start = problem.evaluate(problem.random_layout(rng))
radius = problem.site.size / 2
loss_unit = start.power_kw / 10


def scaled_loss(variables: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
    """The loss, and its gradient with respect to the variables."""
    loss, gradient = problem.loss_and_gradient(radius * variables.reshape(-1, 2))
    return loss / loss_unit, radius * gradient.ravel() / loss_unit


def clearances(variables: NDArray[np.float64]) -> NDArray[np.float64]:
    """One number for each turbine and one for each pair, which SLSQP keeps at 0 or above."""
    xy = variables.reshape(-1, 2)
    from_boundary = 1 - (xy**2).sum(axis=1)
    from_each_other = pdist(xy) - problem.site.spacing / radius
    return np.append(from_boundary, from_each_other)


found = minimize(
    scaled_loss,
    start.layout.ravel() / radius,
    jac=True,
    method="SLSQP",
    constraints={"type": "ineq", "fun": clearances},
)
# SLSQP may miss a rule by a hair, so its layout is mended.
end = problem.evaluate(problem.mend(radius * found.x.reshape(-1, 2), rng))
print(f"From {start.aep_mwh:,.0f} to {end.aep_mwh:,.0f} MWh a year, in {found.njev} gradients")
