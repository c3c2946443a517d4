"""The figures of algorithms with predictions."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from experiments.plots.canvas import COLOURS, axes, label
from experiments.sweeps.results import Sweep
from games.core.errors import InputError, unknown
from games.core.numbers import Number
from games.core.players import Algorithm

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from experiments.measure.replay import Replayed
    from experiments.predictions.frontier import Frontier
    from experiments.predictions.tradeoff import Tradeoff

_MARKERS = "os^Dv<>PX"
_AXES = {"noise": "noise σ", "error": "measured error of a prediction, on average"}


def plot_frontier(
    frontier: "Frontier",
    ax: "Axes | None" = None,
    *,
    algorithms: "Iterable[Algorithm | Tradeoff]" = (),
    robustnesses: Iterable[Number | str] | None = None,
) -> "Axes":
    """The best consistency against the robustness, with the exact trade-offs of any algorithms beside it.

    The dots are exact. The line between them can be reached, and the frontier may lie below it.
    """
    from experiments.predictions.tradeoff import tradeoff

    results = [
        tradeoff(frontier.game, each, frontier.against) if isinstance(each, Algorithm) else each
        for each in algorithms
    ]
    places = {point.robustness for point in frontier.points(robustnesses)}
    # A dot below each algorithm, or it might seem to beat the line between two others.
    places |= {each.robustness for each in results if each.robustness is not None}
    points = frontier.points(place for place in places if frontier.least_robustness <= place < math.inf)
    ax = axes(ax)
    ax.plot(
        [float(point.robustness) for point in points],
        [float(point.upper) for point in points],
        color=COLOURS[-1],
        marker="o",
        markersize=4,
        linewidth=1,
        drawstyle="steps-post" if frontier.deterministic else "default",
        label=f"the best {'deterministic' if frontier.deterministic else 'randomised'} algorithms",
    )
    for index, result in enumerate(results):
        place = [
            math.inf if ratio is None else float(ratio) for ratio in (result.robustness, result.consistency)
        ]
        name, point = label(result.name), [[value] for value in place]
        if math.inf in place:
            name += " (not shown: a ratio is infinite or unsolved)"
            point = [[], []]
        ax.plot(
            *point,
            color=COLOURS[index % (len(COLOURS) - 1)],
            marker=_MARKERS[(index + 1) % len(_MARKERS)],
            markerfacecolor="none",
            markersize=8,
            linestyle="none",
            label=name,
        )
    ax.set(xlabel="robustness", ylabel="consistency (exact)", title=label(repr(frontier.game)))
    ax.legend(frameon=False, fontsize=8)
    return ax


def plot_tradeoff(tradeoff: "Tradeoff", ax: "Axes | None" = None) -> "Axes":
    """The worst ratio against the size of the error."""
    finite = {
        float(error): float(ratio)
        for error, ratio in tradeoff.by_error.items()
        if ratio is not None and math.inf not in (error, ratio)
    }
    ax = axes(ax)
    ax.plot(list(finite), list(finite.values()), color=COLOURS[0], marker="o", drawstyle="steps-post")
    if tradeoff.robustness is not None and tradeoff.robustness != math.inf:
        ax.axhline(float(tradeoff.robustness), color="grey", linestyle="dotted", label="robustness")
        ax.legend(frameon=False, fontsize=8)
    ax.set(
        xlabel="error at most",
        ylabel="worst ratio (exact)",
        title=label(f"{tradeoff.name} on {tradeoff.game!r}"),
    )
    return ax


class _Measure(NamedTuple):
    series: str
    noise: float | None
    error: float
    ratio: float
    interval: tuple[float, float] | None


def plot_predictions(
    results: "Sweep | Iterable[Replayed]", ax: "Axes | None" = None, *, x: str = "error"
) -> "Axes":
    """Measured ratios against the "noise" or the measured "error", from a sweep or from several replays."""
    if x not in _AXES:
        raise unknown("axis", x, _AXES)
    measures = _of_sweep(results) if isinstance(results, Sweep) else _of_replays(results)
    placed = [each for each in measures if getattr(each, x) is not None]
    if not placed:
        needed = "the predictor noisy(σ)" if x == "noise" else "a predictor"
        raise InputError(f"there is no ratio to plot against the {x}: that needs results with {needed}")
    ax = axes(ax)
    for index, series in enumerate(dict.fromkeys(each.series for each in placed)):
        own = sorted((each for each in placed if each.series == series), key=lambda each: getattr(each, x))
        places, colour = [getattr(each, x) for each in own], COLOURS[index % len(COLOURS)]
        ax.plot(
            places,
            [each.ratio for each in own],
            color=colour,
            marker=_MARKERS[index % len(_MARKERS)],
            markerfacecolor="none",
            label=label(series),
        )
        for at, each in zip(places, own, strict=True):
            if each.interval and math.isfinite(each.interval[1]):
                ax.vlines(at, *each.interval, color=colour)
    if x == "error" and max(each.error for each in placed) > 100:
        ax.set_xscale("symlog", linthresh=1)
    bars = any(each.interval and each.interval[0] < each.interval[1] for each in placed)
    ax.set(xlabel=_AXES[x], ylabel="measured ratio, 95% interval" if bars else "measured ratio")
    ax.legend(frameon=False, fontsize=8)
    return ax


def _of_replays(results: "Iterable[Replayed]") -> list[_Measure]:
    return [
        _Measure(
            series=name,
            noise=result.predictions.noise,
            error=result.predictions.mean_error,
            ratio=score.ratio,
            interval=None if score.interval is None else (score.interval.low, score.interval.high),
        )
        for result in results
        if result.predictions
        for name, score in result.algorithms.items()
    ]


def _of_sweep(sweep: Sweep) -> list[_Measure]:
    rows = [row for row in sweep.rows if row.get("prediction_error") is not None]
    varying = [name for name in ("game", "requests", "steps") if len({row[name] for row in rows}) > 1]
    return [
        _Measure(
            series=", ".join(str(row[name]) for name in ("algorithm", *varying)),
            noise=row["noise"],
            error=row["prediction_error"],
            ratio=row["ratio"],
            interval=(row["low"], row["high"]),
        )
        for row in rows
    ]
