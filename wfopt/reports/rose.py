"""The wind rose."""

import numpy as np
from matplotlib.axes import Axes

from wfopt.scenario.wind import Wind, flip_convention

_MOST_PETALS = 72  # A finer wind is gathered into sectors of 10°.


def draw_rose(axes: Axes, wind: Wind) -> None:
    """Draw a rose as plain wedges, since polar axes would double the time that a figure takes."""
    bearings = flip_convention(wind.directions)
    shares = wind.probabilities
    width = min(wind.sector_width, 30)
    if len(bearings) > _MOST_PETALS:
        sector = np.round(bearings / 10).astype(int) % 36
        shares = np.bincount(sector, shares, 36).astype(float)
        bearings = np.linspace(0, 350, 36)
        width = 10

    # A petal has four corners: the centre, and three along its rim.
    angles = np.radians(bearings[:, None] + 0.45 * width * np.array([-1, -1, 0, 1]))
    radii = shares[:, None] / shares.max() * [0, 1, 1, 1]
    east = radii * np.sin(angles)
    north = radii * np.cos(angles)
    axes.fill(east.ravel(), north.ravel(), color="#3b7ea1", linewidth=0)

    turn = np.linspace(0, 2 * np.pi, 90)
    for radius in (0.5, 1):
        axes.plot(radius * np.cos(turn), radius * np.sin(turn), color="#bbb", linewidth=0.6)
    for letter, x, y in (("N", 0, 1), ("E", 1, 0), ("S", 0, -1), ("W", -1, 0)):
        axes.text(1.16 * x, 1.16 * y, letter, ha="center", va="center", fontsize=9)
    caption = f"Wind comes from\nouter ring: {100 * shares.max():.3g}%"
    axes.text(0, -1.4, caption, ha="center", va="top", fontsize=9)
    axes.set(xlim=(-1.3, 1.3), ylim=(-1.3, 1.3), aspect="equal")
    axes.set_axis_off()
