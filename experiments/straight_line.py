"""Liu and Wang's uniform layout: all turbines evenly along one straight line."""

import numpy as np
from numpy.random import Generator

import wfopt


def optimize(problem: wfopt.Problem, rng: Generator) -> None:
    # The text of the paper does not say which line. The diagonal is the longest, and so the kindest.
    xmin, ymin, xmax, ymax = problem.site.bounds
    problem.evaluate(problem.site.project(np.linspace((xmin, ymin), (xmax, ymax), problem.usual_count())))
