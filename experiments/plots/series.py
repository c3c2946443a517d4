"""The figure of `solve_range`."""

import math
from typing import TYPE_CHECKING

from experiments.plots.canvas import COLOURS, axes, label
from experiments.plots.panels import finish

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from experiments.analysis.ratio_series import Series

_MOST_LABELLED = 14


def plot_series(series: "Series", ax: "Axes | None" = None) -> "Axes":
    """Exact ratios as dots, bounds as triangles that point to the ratio, and the guess as a dashed line."""
    ax, values = axes(ax), list(series.games)
    exact = {value: ratio for value, ratio in series.ratios.items() if ratio != math.inf}
    bounded = {value: each for value, each in series.solutions.items() if each.ratio is None}
    lowers = {value: each.lower for value, each in bounded.items()}
    uppers = {value: each.upper for value, each in bounded.items() if each.upper != math.inf}
    for name, points, marker, colour in (
        ("exact", exact, "o", COLOURS[0]),
        ("lower bound", lowers, "^", COLOURS[1]),
        ("upper bound", uppers, "v", COLOURS[1]),
    ):
        if points:
            ax.plot(list(points), list(map(float, points.values())), marker, c=colour, label=name, zorder=3)
    for value, upper in uppers.items():
        ax.vlines(value, float(lowers[value]), float(upper), color=COLOURS[1], lw=1)
    if series.formula is not None:
        guessed = [series.formula(value) for value in values]
        heights = [math.nan if ratio is None else float(ratio) for ratio in guessed]
        ax.plot(values, heights, "--", c="0.5", lw=1, label=label(f"a guess: {series.guess}"))

    if len(values) <= _MOST_LABELLED:
        ax.set_xticks(values)
        for value, ratio in exact.items():
            if len(str(ratio)) < 10:
                ax.annotate(
                    str(ratio), (value, float(ratio)), (0, 7), textcoords="offset points", ha="center"
                )
    else:
        ax.locator_params(axis="x", integer=True)
    for value in values:
        if value not in exact and value not in bounded:
            word = "not solved" if value in series.unsolved else "∞"
            ax.text(value, 0.97, word, transform=ax.get_xaxis_transform(), ha="center", va="top")
    ax.set_xlim(values[0] - 0.5, values[-1] + 0.5)
    ax.margins(y=0.15)
    games = f"{series.games[values[0]]!r} to {series.games[values[-1]]!r}"
    return finish(ax, f"{series.title}, on {games}", series.parameter, series.quantity)
