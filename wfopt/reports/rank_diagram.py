"""The critical difference diagram of Demšar (2006), with a row for each name so that it fits a column."""

import textwrap
from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from wfopt.reports.figures import plain


def draw_critical_differences(
    axes: Axes, ranks: Mapping[str, float], difference: float, groups: Sequence[tuple[int, int]]
) -> None:
    """Draw ascending mean `ranks`, and a bar over each group of places that the test cannot tell apart."""
    values = list(ranks.values())
    bar_step = 0.3
    ruler = 0.8
    first_row = ruler + 0.8 + bar_step * len(groups)
    rows = [first_row + place for place in range(len(values))]
    left = 0.9
    for rank, row in zip(values, rows, strict=True):
        axes.plot([rank, rank, left], [ruler + 0.3, row, row], color="0.35", linewidth=0.7)
        axes.text(1.02, row, f"{rank:.2f}", transform=axes.get_yaxis_transform(), va="center")
    for number, (first, last) in enumerate(groups):
        height = ruler + 0.5 + bar_step * number
        ends = [values[first] - 0.03, values[last] + 0.03]
        axes.plot(ends, [height, height], color="black", linewidth=2.5, solid_capstyle="butt")
    axes.plot([1, 1 + difference], [ruler, ruler], color="black", linewidth=0.8, marker="|", markersize=4)
    middle = (1 + difference / 2, ruler)
    axes.annotate(f"CD = {difference:.2f}", middle, (0, 2), textcoords="offset points", ha="center")
    axes.set_yticks(rows, [_on_two_lines(name) for name in ranks])
    axes.set_xlim(left, max(len(values), 1 + difference) + 0.1)
    axes.set_ylim(rows[-1] + 0.5, 0)
    ticks = MaxNLocator(8, integer=True).tick_values(1, len(values))
    axes.set_xticks([1, *(tick for tick in ticks if 1 < tick <= len(values))])
    axes.xaxis.tick_top()
    axes.xaxis.set_label_position("top")
    axes.set_xlabel("Mean rank")
    axes.tick_params(axis="y", length=0)
    axes.spines[["left", "right", "bottom"]].set_visible(False)


def _on_two_lines(name: str) -> str:
    return "\n".join(plain(line) for line in textwrap.wrap(name, 26, max_lines=2, placeholder="…"))
