"""Optuna's tree-structured Parzen estimator."""

import optuna

import wfopt

problem = wfopt.Problem(wfopt.load_scenario("iea37-36"), budget=300)
loss = problem.as_vector()
ranges = [(f"x{k}", low, high) for k, (low, high) in enumerate(zip(loss.lower, loss.upper, strict=True))]
study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=1))
study.optimize(lambda trial: loss([trial.suggest_float(*one) for one in ranges]), n_trials=300)
print(f"{problem.result().score.aep_mwh:,.0f} MWh a year")
