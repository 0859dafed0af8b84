"""A genetic algorithm from DEAP's parts, which draw from Python's own generator."""

import random

from deap import algorithms, base, creator, tools

import wfopt

problem = wfopt.Problem(wfopt.load_scenario("iea37-36"), budget=300)
loss = problem.as_vector()
random.seed(1)
creator.create("Loss", base.Fitness, weights=(-1.0,))
creator.create("Vector", list, fitness=creator.Loss)
toolbox = base.Toolbox()
toolbox.register("evaluate", lambda x: (loss(x),))
toolbox.register("mate", tools.cxTwoPoint)
toolbox.register("mutate", tools.mutGaussian, mu=0, sigma=problem.site.spacing, indpb=0.05)
toolbox.register("select", tools.selTournament, tournsize=3)
population = [creator.Vector(loss.x0) for _ in range(10)]
with problem.stage():
    algorithms.eaSimple(population, toolbox, cxpb=0.5, mutpb=0.9, ngen=1000, verbose=False)
print(f"{problem.result().score.aep_mwh:,.0f} MWh a year")
