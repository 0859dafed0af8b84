"""The wake models of real farms, one turbine and one wake at a time."""

import math

import numpy as np
from scipy.interpolate import RegularGridInterpolator
from scipy.special import i0e

from tests.support.transcriptions import frame
from wfopt.scenario.fields import Field
from wfopt.scenario.wind import TableWind

NODES, WEIGHTS = np.polynomial.legendre.leggauss(40)


def covered(r, w, radius):
    if r >= radius + w or r <= abs(w - radius):
        return float(r < radius + w) * min(w / radius, 1) ** 2
    a = math.acos((r * r + radius**2 - w * w) / (2 * r * radius))
    b = math.acos((r * r + w * w - radius**2) / (2 * r * w))
    return (radius**2 * (a - math.sin(2 * a) / 2) + w * w * (b - math.sin(2 * b) / 2)) / (math.pi * radius**2)


def gaussian_mean(r, sigma, radius):
    a, b, t = radius / sigma, r / sigma, (NODES + 1) / 2
    return WEIGHTS @ (t * np.exp(-((a * t - b) ** 2) / 2) * i0e(a * b * t))


def root_beta(ct, cap):
    return math.sqrt((1 + math.sqrt(1 - min(ct, cap))) / (2 * math.sqrt(1 - min(ct, cap))))


def wake(name, x, s, source, target, ct, ti, ambient):
    """The share of a speed that is lost, and the turbulence that is added."""
    d, radius, initial = source.diameter, target.radius, 1 - math.sqrt(1 - min(ct, 1))
    r = math.hypot(s, target.hub_height - source.hub_height)

    def centre(sigma):
        return 1 - math.sqrt(max(0, 1 - ct * d * d / (8 * sigma * sigma)))

    if name in ("jensen", "hub", "park2"):
        w = d / 2 + (0.09 if name == "park2" else 0.075) * x
        return initial * (d / 2 / w) ** 2 * (r < w if name == "hub" else covered(r, w, radius)), 0
    if name == "bastankhah":
        sigma = 0.0324555 * x + 0.2 * root_beta(ct, 0.899) * d
        return centre(sigma) * math.exp(-r * r / (2 * sigma * sigma)), 0
    if name == "niayifar":
        sigma = (0.3837 * ti + 0.003678) * x + 0.2 * root_beta(ct, 0.899) * d
        added = 0.73 * (initial / 2) ** 0.8325 * ambient**0.0325 * (x / d) ** -0.32
        return centre(sigma) * gaussian_mean(r, sigma, radius), added * covered(r, 2 * sigma, radius)
    alpha, gamma = 1.5 * ambient, 0.8 * ambient / math.sqrt(ct)
    q = alpha + gamma * x / d
    p, p0 = math.hypot(1, q), math.hypot(1, alpha)
    growth = 0.04 * ambient / gamma * (p - p0 - math.log((p + 1) * alpha / ((p0 + 1) * q)))
    sigma, image = (
        d * (0.25 * root_beta(ct, 0.96) + growth),
        math.hypot(s, target.hub_height + source.hub_height),
    )
    return centre(sigma) * math.hypot(gaussian_mean(r, sigma, radius), gaussian_mean(image, sigma, radius)), 0


def speeds_of(name, types, xy, towards, free, ambient):
    (x, s), speeds, added = frame(xy, towards), np.zeros(len(xy)), np.zeros(len(xy))
    for j in np.argsort(x[:, 0]):
        deficits = []
        for i in np.flatnonzero(x[j] > 0):
            if ct := float(types[i].thrust_at(speeds[i])):
                ti = math.hypot(ambient[i], added[i])
                share, more = wake(name, x[j, i], s[j, i], types[i], types[j], ct, ti, ambient[i])
                scale = {"park2": speeds[i], "niayifar": speeds[i], "turbopark": free[j]}.get(name, free[i])
                deficits.append(scale * share)
                added[j] = max(added[j], more)
        speeds[j] = max(
            free[j] - (sum(deficits) if name in ("park2", "niayifar") else math.hypot(*deficits)), 0
        )
    return speeds


def at(field, sector, xy, speed=None):
    if not isinstance(field, Field):
        return np.full(len(xy), field)
    if len(field.axes[1]) > 1:
        return np.full(len(xy), np.interp(speed, field.axes[1], field.values.ravel()))
    x, y = field.axes[2:4]
    inside = np.clip(xy, (x[0], y[0]), (x[-1], y[-1]))
    return RegularGridInterpolator((x, y), field.values[sector, 0, :, :, 0])(inside)


def power(name, scenario, layout):
    """kW [directions, turbines that earn], for a wind that is not resampled."""
    standing, wind = sorted(scenario.standing, key=lambda one: not one.earns), scenario.wind
    types = [*(scenario.fleet or [scenario.turbine] * len(layout)), *(one.turbine for one in standing)]
    xy = np.vstack([layout, *(one[:2] for one in standing)])
    lift = np.array([(one.hub_height / scenario.turbine.hub_height) ** scenario.shear for one in types])
    total = np.zeros((len(wind.directions), len(xy)))
    for row, towards in enumerate(wind.directions):
        if isinstance(wind, TableWind):
            cases = [(v * lift, chance) for v, chance in zip(wind.speeds, wind.table[row], strict=True)]
        else:
            parts = scenario.wind_map or (wind.probabilities[row], wind.scale[row], wind.shape[row])
            f, a, k = (at(part, row, xy) for part in parts)
            most = scenario.wind_map.scale.values[row].max() if scenario.wind_map else wind.scale[row]
            above = [np.exp(-(((v + 0.5) / most) ** k)) for v in range(41)]
            cases = [(v * a * lift / most, f * (above[v - 1] - above[v])) for v in range(1, 41)]
        for free, chance in cases:
            speeds = speeds_of(name, types, xy, towards, free, at(scenario.turbulence, row, xy, free[0]))
            total[row] += chance * np.array(
                [one.power(speed) for one, speed in zip(types, speeds, strict=True)]
            )
    return total[:, : len(layout) + sum(one.earns for one in standing)]
