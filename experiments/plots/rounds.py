"""Figures of the H_k bounds: the lengths of rounds, and measured ratios against k."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from statistics import fmean
from typing import TYPE_CHECKING

from experiments.measure.estimate import Estimate
from experiments.plots.canvas import COLOURS, axes, label
from experiments.plots.panels import SIZE, finish, plot_lines
from games.core.errors import InputError
from games.core.game import Request
from games.core.numbers import Number, harmonic
from games.paging.phases import phases

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_rounds(requests: Iterable[Request], k: int, ax: "Axes | None" = None) -> "Axes":
    """A histogram of the lengths of a sequence's finished rounds, with their mean beside k·H_k."""
    lengths = [len(phase) for phase in phases(requests, k)[:-1]]
    if not lengths:
        raise InputError(f"no round is finished, as there are at most k = {k} distinct requests")
    ax, counts = axes(ax, SIZE), Counter(lengths)
    mean, cover = fmean(lengths), float(k * harmonic(k))
    shares = [count / len(lengths) for count in counts.values()]
    ax.bar(list(counts), shares, 0.85, color=COLOURS[5], label=f"{len(lengths):,} rounds")
    ax.axvline(mean, color=COLOURS[1], linewidth=3, label=f"their mean, {mean:.2f}")
    ax.axvline(cover, color="black", linestyle="--", label=f"cover time k·H_k = {cover:.2f}")
    title = f"Rounds: maximal runs with k = {k} distinct pages"
    return finish(ax, title, "requests in the round", "share of rounds")


def plot_ratios(
    estimates: Mapping[int, Estimate], theory: Mapping[str, Callable[[int], Number]], ax: "Axes | None" = None
) -> "Axes":
    """One pairing's measured ratio for each k, with its interval, among named theory curves."""
    ks, first = sorted(estimates), next(iter(estimates.values()))
    ax = plot_lines(ks, {name: map(curve, ks) for name, curve in theory.items()}, ("", "", ""), ax)
    if theory:
        for line in ax.lines[-len(theory) :]:
            line.set_marker("")
    found = [estimates[k].long_run or estimates[k].strict for k in ks]
    reach = [[each.ratio - each.low for each in found], [each.high - each.ratio for each in found]]
    name = label(f"measured, {100 * first.confidence:g}% interval")
    ax.errorbar(ks, [each.ratio for each in found], reach, fmt="o", ms=4, c="black", capsize=4, label=name)
    return finish(ax, f"{first.algorithm} against {first.adversary}", "k", "ratio")
