"""The wake models, written as plainly as their papers. Each returns kW [directions, n]."""

import itertools
import math

import numpy as np

from wfopt.scenario.wind import WeibullWind


def frame(xy, towards):
    """d[i, j] and s[i, j]: how far turbine i is downwind and crosswind of turbine j."""
    cos, sin = math.cos(math.radians(towards)), math.sin(math.radians(towards))
    dx, dy = (axis[:, None] - axis for axis in xy.T)
    d = dx * cos + dy * sin
    return np.where(np.abs(d) < 1e-7, 0, d), np.abs(dy * cos - dx * sin)


def weibull_power(curve, c, k):
    def exceeds(v):
        return math.exp(-((v / c) ** k)) if c > 0 else 0.0

    edges = [*np.arange(curve.cut_in, curve.rated_speed, 0.5), curve.rated_speed]
    rising = sum(
        curve(np.array((a + b) / 2)) * (exceeds(a) - exceeds(b)) for a, b in itertools.pairwise(edges)
    )
    return rising + curve.rated_power * (exceeds(curve.rated_speed) - exceeds(curve.cut_out))


def expected(scenario, xy, ratios_of):
    """`ratios_of(d, s)` is the share of the free speed that each turbine sees."""
    wind, curve, rows = scenario.wind, scenario.turbine.power, []
    for row, towards in enumerate(wind.directions):
        ratios = np.maximum(ratios_of(*frame(xy, towards)), 0)
        if isinstance(wind, WeibullWind):
            c, k = wind.scale[row], wind.shape[row]
            rows.append([wind.probabilities[row] * weibull_power(curve, c * ratio, k) for ratio in ratios])
        else:
            rows.append(sum(p * curve(v * ratios) for v, p in zip(wind.speeds, wind.table[row], strict=True)))
    return np.array(rows)


def root_sum_square(deficits):
    return 1 - np.sqrt((deficits**2 * (1 - np.eye(len(deficits)))).sum(axis=1))


def decay_of(scenario):
    return 0.5 / math.log(scenario.turbine.hub_height / scenario.roughness) if scenario.roughness else 0.075


def kusiak(scenario, xy):
    r, initial = scenario.turbine.radius, 1 - math.sqrt(1 - scenario.turbine.thrust)
    return expected(
        scenario,
        xy,
        lambda d, s: root_sum_square((s < r + 0.075 * d) * initial / (1 + 0.075 * abs(d) / r) ** 2),
    )


def recursive(scenario, xy, profile, norm):
    r, initial = scenario.turbine.radius, 1 - math.sqrt(1 - scenario.turbine.thrust)

    def ratios(d, s):
        width = r + 0.075 * abs(d)
        deficits, v = (d > 0) * initial * (r / width) ** 2 * profile(s, width), np.ones(len(d))
        for i in np.argsort(d[:, 0]):
            v[i] = max(1 - ((deficits[i] * v) ** norm).sum() ** (1 / norm), 0)
        return v

    return expected(scenario, xy, ratios)


def haugland(scenario, xy):
    return recursive(scenario, xy, lambda s, width: np.exp(-((s / width) ** 2)), 3)


def katic(scenario, xy):
    return recursive(scenario, xy, lambda s, width: s <= width, 2)


@np.vectorize(otypes=[float])
def lens_share(r, w, s):
    if s >= r + w or s <= w - r:
        return float(s < w)
    a, b = math.acos((s * s + r * r - w * w) / (2 * s * r)), math.acos((s * s + w * w - r * r) / (2 * s * w))
    return (r * r * (a - math.sin(2 * a) / 2) + w * w * (b - math.sin(2 * b) / 2)) / (math.pi * r * r)


def jensen_deficit(scenario, d, s, ct):
    r, decay = scenario.turbine.radius, decay_of(scenario)
    return (
        (d > 0) * (1 - np.sqrt(1 - ct)) / (1 + decay * abs(d) / r) ** 2 * lens_share(r, r + decay * abs(d), s)
    )


def gaussian_deficit(scenario, d, s, ct, epsilon=None):
    diameter, root = scenario.turbine.diameter, np.sqrt(1 - np.minimum(ct, 0.899))
    sigma = 0.0324555 * abs(d) + diameter * (epsilon or 0.2 * np.sqrt((1 + root) / (2 * root)))
    centre = 1 - np.sqrt(np.maximum(1 - ct * diameter**2 / (8 * sigma**2), 0))
    return (d > 0) * centre * np.exp(-(s**2) / (2 * sigma**2))


def jensen(scenario, xy):
    return expected(
        scenario, xy, lambda d, s: root_sum_square(jensen_deficit(scenario, d, s, scenario.turbine.thrust))
    )


def bastankhah(scenario, xy):
    return expected(
        scenario, xy, lambda d, s: root_sum_square(gaussian_deficit(scenario, d, s, scenario.turbine.thrust))
    )


def iea37(scenario, xy):
    return expected(
        scenario, xy, lambda d, s: root_sum_square(gaussian_deficit(scenario, d, s, 8 / 9, 8**-0.5))
    )


def mosetti(scenario, xy):
    a, alpha = (1 - math.sqrt(1 - scenario.turbine.thrust)) / 2, decay_of(scenario)
    r1 = scenario.turbine.radius * math.sqrt((1 - a) / (1 - 2 * a))
    return expected(
        scenario,
        xy,
        lambda d, s: root_sum_square((d > 0) * (s < r1 + alpha * d) * 2 * a / (1 + alpha * abs(d) / r1) ** 2),
    )


def with_thrust_curve(scenario, xy, deficit):
    wind, turbine = scenario.wind, scenario.turbine
    power = np.zeros((len(wind.directions), len(xy)))
    for (row, column), chance in np.ndenumerate(wind.table):
        (d, s), speeds = frame(xy, wind.directions[row]), np.zeros(len(xy))
        for i in np.argsort(d[:, 0]):
            combined = math.hypot(*deficit(scenario, d[i], s[i], turbine.thrust(speeds)))
            speeds[i] = wind.speeds[column] * max(1 - combined, 0)
        power[row] += chance * turbine.power(speeds)
    return power
