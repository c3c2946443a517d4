"""The figure of `sweep`."""

import math
from typing import TYPE_CHECKING

from experiments.plots.canvas import COLOURS, axes, label
from experiments.plots.predictions import plot_predictions
from experiments.sweeps.results import Sweep, interval_of
from games.core.errors import unknown
from games.core.io.storage import JsonObject

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_AXES = ("steps", "game", "adversary", "algorithm")
_MARKERS = "os^Dv<>PX"
_LINES = ("solid", "dashed", "dotted", "dashdot")


def plot_sweep(sweep: Sweep, ax: "Axes | None" = None, *, x: str | None = None) -> "Axes":
    """The measured ratios against `x`: "steps", "game", "adversary" or "algorithm".

    By default `x` is the one of steps and game with more values. The ratios are the long-run ones if every
    cell has one, and otherwise the strict ones. With predictions, `x` may be "noise" or "error".
    """
    if x in ("noise", "error"):
        return plot_predictions(sweep, ax, x=x)
    values = {name: list(dict.fromkeys(row[name] for row in sweep.rows)) for name in _AXES}
    x = x or max(_AXES, key=lambda name: (len(values[name]) > 1, name in _AXES[:2], len(values[name])))
    if x not in _AXES:
        raise unknown("axis", x, [*_AXES, "noise", "error"])
    ax = axes(ax, (9, 4.5))
    measured = [row for row in sweep.rows if row["ratio"] is not None]
    long_run = bool(measured) and all(row["long_run"] is not None for row in measured)
    numeric = x == "steps" and None not in values[x]
    place = {value: value if numeric else index for index, value in enumerate(values[x])}
    varying = [name for name in reversed(_AXES) if name != x and len(values[name]) > 1]
    series: dict[tuple[object, ...], list[JsonObject]] = {}
    for row in sorted(sweep.rows, key=lambda row: place[row[x]]):
        series.setdefault(tuple(row[name] for name in varying), []).append(row)

    # Colour tells the first thing that varies, and the marker and the line tell the rest.
    firsts, rests = (list(dict.fromkeys(key[part] for key in series)) for part in (slice(1), slice(1, None)))
    hidden = 0
    for key, rows in sorted(series.items(), key=lambda item: firsts.index(item[0][:1])):
        first, rest = firsts.index(key[:1]), rests.index(key[1:])
        colour, ratios = COLOURS[first % len(COLOURS)], []
        # Side by side, or equal ratios would hide one another.
        shift = 0.12 * (first - (len(firsts) - 1) / 2) / len(firsts)
        places = [place[row[x]] * math.exp(shift) if numeric else place[row[x]] + shift for row in rows]
        for at, row in zip(places, rows, strict=True):
            interval = interval_of(row, long_run)
            if interval and math.isfinite(interval.ratio) and math.isfinite(interval.high):
                ax.vlines(at, interval.low, interval.high, color=colour)
            ratios.append(interval.ratio if interval and math.isfinite(interval.ratio) else math.nan)
        hidden += sum(map(math.isnan, ratios))
        ax.plot(
            places,
            ratios,
            color=colour,
            marker=_MARKERS[(rest + len(rests) * (first // len(COLOURS))) % len(_MARKERS)],
            markerfacecolor="none",
            linestyle=_LINES[rest % len(_LINES)] if x in _AXES[:2] else "none",
            label=label(", ".join(map(_worded, varying, key))),
        )

    if numeric:
        ax.set_xscale("log")
        if len(values[x]) <= 8:
            ax.set_xticks(values[x], [f"{steps:,}" for steps in values[x]])
            ax.minorticks_off()
    else:
        names = [label(_worded(x, value)) for value in values[x]]
        ax.set_xticks(range(len(names)), names, rotation=20, ha="right", rotation_mode="anchor")
    fixed = [_worded(name, values[name][0]) for name in reversed(_AXES) if name not in (x, *varying)]
    left_out = f"\nnot shown: {hidden:,} of the cells, with no finite ratio" if hidden else ""
    ax.set(
        xlabel=x + left_out,
        ylabel=f"measured {'long-run' if long_run else 'strict'} ratio, 95% interval",
        title=label(", ".join(fixed)),
    )
    if varying:
        ax.legend(frameon=False, fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def _worded(axis: str, value: object) -> str:
    if axis == "steps":
        return "whole sequences" if value is None else f"{value:,} steps"
    return f"against {value}" if axis == "adversary" else str(value)
