"""Noise, flicker and turbulence, written straight from the formulas in docs/impacts.md.

They are slow, and share no code with `wfopt.impacts`.
"""

from functools import cache
from math import atan2, ceil, degrees, dist, exp, log10, sqrt

import numpy as np
from scipy.interpolate import RegularGridInterpolator

BANDS = (63, 125, 250, 500, 1000, 2000, 4000, 8000)


def sources(scenario, xy):
    """The (x, y, turbine) of the layout's turbines, and then of the standing ones."""
    types = scenario.fleet or [scenario.turbine] * len(xy)
    own = [(x, y, turbine) for (x, y), turbine in zip(np.asarray(xy).tolist(), types, strict=True)]
    return own + [(one.x, one.y, one.turbine) for one in scenario.standing]


def ground(scenario, x, y):
    grid = scenario.elevation
    if grid is None:
        return 0.0
    nearest = [np.clip(x, grid.x[0], grid.x[-1]), np.clip(y, grid.y[0], grid.y[-1])]
    return RegularGridInterpolator((grid.x, grid.y), grid.metres)(nearest).item()


def absorption(f, celsius, humidity):
    """In dB/m."""
    t = celsius + 273.15
    h = humidity * 10 ** (-6.8346 * (273.16 / t) ** 1.261 + 4.6151)
    f_o = 24 + 40400 * h * (0.02 + h) / (0.391 + h)
    f_n = (293.15 / t) ** 0.5 * (9 + 280 * h * exp(-4.170 * ((293.15 / t) ** (1 / 3) - 1)))
    oxygen = 0.01275 * exp(-2239.1 / t) * f_o / (f_o**2 + f**2)
    nitrogen = 0.1068 * exp(-3352 / t) * f_n / (f_n**2 + f**2)
    return 8.686 * f**2 * (1.84e-11 * (t / 293.15) ** 0.5 + (293.15 / t) ** 2.5 * (oxygen + nitrogen))


def ground_attenuation(f, g, h, p):
    e = 1 - exp(-p / 50)
    if f == 63:
        return -1.5
    if f == 125:
        far = 5.7 * exp(-0.09 * h**2) * (1 - exp(-2.8e-6 * p**2))
        return -1.5 + g * (1.5 + 3 * e * exp(-0.12 * (h - 5) ** 2) + far)
    if f == 250:
        return -1.5 + g * (1.5 + 8.6 * e * exp(-0.09 * h**2))
    if f == 500:
        return -1.5 + g * (1.5 + 14 * e * exp(-0.46 * h**2))
    if f == 1000:
        return -1.5 + g * (1.5 + 5 * e * exp(-0.9 * h**2))
    return -1.5 * (1 - g)


def noise(scenario, xy, house, ear_height):
    """In dB(A), at the `house` (x, y)."""
    settings = scenario.assessment
    g = settings.ground_factor
    ear = (*house, ground(scenario, *house) + ear_height)
    energy = 0.0
    for x, y, turbine in sources(scenario, xy):
        if turbine.sound_db is None:
            continue
        d = dist((x, y, ground(scenario, x, y) + turbine.hub_height), ear)
        p = dist((x, y), house)
        q = max(0, 1 - 30 * (turbine.hub_height + ear_height) / p) if p else 0
        for f, power in zip(BANDS, turbine.sound_db, strict=True):
            level = power - (20 * log10(d) + 11) - absorption(f, settings.temperature, settings.humidity) * d
            level -= ground_attenuation(f, g, turbine.hub_height, p)
            level -= ground_attenuation(f, g, ear_height, p)
            level -= -3 * q if f == 63 else -3 * q * (1 - g)
            energy += 10 ** (level / 10)
    return 10 * log10(energy)


@cache
def sun_through_the_year(latitude):
    """The unit vector [minutes, 3] to the sun, as east, north and up, from Kepler's equation.

    The minutes are those of a clock, from midnight on 1 January.
    """
    days = (np.arange(365 * 1440) + 0.5) / 1440
    eccentricity = 0.0167
    tilt = np.radians(23.436)
    perihelion = np.radians(283.0)  # The sun's longitude when it is nearest, three days into the year.
    mean_anomaly = 2 * np.pi * (days - 3) / 365.25
    anomaly = mean_anomaly
    for _ in range(3):
        anomaly = mean_anomaly + eccentricity * np.sin(anomaly)
    true_anomaly = np.arctan2(sqrt(1 - eccentricity**2) * np.sin(anomaly), np.cos(anomaly) - eccentricity)
    longitude = perihelion + true_anomaly
    declination = np.arcsin(np.sin(tilt) * np.sin(longitude))
    right_ascension = np.arctan2(np.cos(tilt) * np.sin(longitude), np.cos(longitude))
    hour = 2 * np.pi * days - np.pi + perihelion + mean_anomaly - right_ascension
    phi = np.radians(latitude)
    east = -np.cos(declination) * np.sin(hour)
    north = np.cos(phi) * np.sin(declination) - np.sin(phi) * np.cos(declination) * np.cos(hour)
    up = np.sin(phi) * np.sin(declination) + np.cos(phi) * np.cos(declination) * np.cos(hour)
    return np.column_stack([east, north, up])


def flicker(scenario, xy, house, sun):
    """The hours a year and the worst day's minutes, under a `sun` [minutes, 3] on the map's axes."""
    is_shaded = np.zeros(len(sun), dtype=bool)
    window = np.array([*house, ground(scenario, *house) + 2])
    for x, y, turbine in sources(scenario, xy):
        if dist((x, y), house) > scenario.assessment.flicker_range * turbine.diameter:
            continue
        hub = np.array([x, y, ground(scenario, x, y) + turbine.hub_height]) - window
        along_ray = np.maximum(np.einsum("mk,k->m", sun, hub), 0)
        is_shaded |= hub @ hub - along_ray**2 <= turbine.radius**2
    is_shaded &= sun[:, 2] >= np.sin(np.radians(3))
    return is_shaded.sum() / 60, is_shaded.reshape(365, 1440).sum(axis=1).max()


def turbulence_ratio(scenario, xy, row, speeds, weight):
    """For the turbine in this `row`. `weight(θ, V)` is in proportion to the probability of that wind.

    `speeds` are the turbine's rated speed and its cut-out.
    """
    settings = scenario.assessment
    reference = {"A+": 0.18, "A": 0.16, "B": 0.14, "C": 0.12}[settings.iec_class]
    ambient = scenario.turbulence * (1 + 1.28 * settings.turbulence_spread)
    others = sources(scenario, xy)
    own_x, own_y, _ = others.pop(row)
    rated, cut_out = speeds
    ratios = []
    for v in range(ceil(0.6 * rated), cut_out + 1):
        added = [0.0] * 360
        for x, y, turbine in others:
            d = dist((x, y), (own_x, own_y)) / turbine.diameter
            bearing = degrees(atan2(x - own_x, y - own_y))
            ct = turbine.thrust_at(np.array([float(v)])).item()
            for theta in range(360):
                if d <= 10 and ct > 0 and abs((theta - bearing + 180) % 360 - 180) <= 10.8:
                    added[theta] = max(added[theta], 1 / (1.5 + 0.8 * d / sqrt(ct)))
        weights = [weight(theta, v) for theta in range(360)]
        load = np.average((np.square(added) + ambient**2) ** 5, weights=weights)
        ratios.append(load**0.1 / (reference * (0.75 + 5.6 / v)))
    return max(ratios)
