"""The figures of `characteristic_vector`."""

from typing import TYPE_CHECKING

import numpy as np

from experiments.analysis.reuse_distance import CharacteristicVector
from experiments.plots.canvas import COLOURS, axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_characteristic_vector(vector: CharacteristicVector, ax: "Axes | None" = None) -> "Axes":
    """How many requests come back after each number of distinct pages."""
    ax = axes(ax)
    distances = np.flatnonzero(vector.counts)
    many = len(distances) > 200
    ax.plot(
        distances,
        vector.counts[distances],
        "o",
        color=COLOURS[0],
        markersize=1.5 if many else 4,
        rasterized=many,
        clip_on=False,
    )
    ax.set_xscale("symlog", linthresh=1, linscale=0.3)  # the distance 0 has a place too
    ax.set(ylim=(0.8, 2 * max(vector.counts.max(), 5)), xlim=(0, max(vector.distinct, 10)), yscale="log")
    ax.set(
        xlabel="distinct pages since the last request to the page",
        ylabel="requests",
        title=f"{vector.requests:,} requests to {vector.distinct:,} pages",
    )
    return ax


def plot_ratio_bound(vector: CharacteristicVector, ax: "Axes | None" = None) -> "Axes":
    """The vector's bound on LRU's ratio for every cache size, and the true ratio where it was computed."""
    ax = axes(ax)
    ax.plot(np.arange(1, vector.distinct + 1), vector.bounds, color=COLOURS[1], label="upper bound")
    sizes, ratios = [size.k for size in vector.sizes], [float(size.ratio) for size in vector.sizes]
    ax.plot(sizes, ratios, "o", color=COLOURS[0], markersize=4, label="measured (exact)")
    ax.axhline(1, color="grey", linewidth=0.8, linestyle="dotted")
    ax.set(
        xscale="log",
        xlabel="cache size k",
        ylabel="LRU's faults / the optimum's",
        title="From an empty cache; the worst case is k",
    )
    ax.legend(frameon=False)
    return ax


def plot_locality(vector: CharacteristicVector) -> "Axes":
    """Both figures side by side. Returns the first."""
    from matplotlib import pyplot

    _, (left, right) = pyplot.subplots(1, 2, figsize=(11, 4), layout="constrained")
    plot_ratio_bound(vector, right)
    return plot_characteristic_vector(vector, left)
