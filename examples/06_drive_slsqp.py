"""Hand the loss, its gradient and the rules to SciPy's SLSQP.

SLSQP does best on numbers near 1. So its variables are the coordinates over the site's size, and the loss is
scaled too. It keeps its constraints at 0 or above, so their sign is turned.
"""

from scipy.optimize import minimize

import wfopt

problem = wfopt.Problem(wfopt.load_scenario("iea37-16"))
loss = problem.as_vector(repair=False)
start = problem.evaluate(loss.decode(loss.x0))
size = problem.site.size
unit = abs(start.loss)

found = minimize(
    lambda z: loss(size * z) / unit,
    loss.x0 / size,
    jac=lambda z: size * loss.gradient(size * z) / unit,
    method="SLSQP",
    constraints={"type": "ineq", "fun": lambda z: -loss.constraints(size * z) / size},
)
end = problem.result().score
print(f"From {start.aep_mwh:,.0f} to {end.aep_mwh:,.0f} MWh a year, in {found.njev} gradients")
