"""The figure of `cost_curves`."""

from typing import TYPE_CHECKING

from experiments.analysis.miss_curves import CostCurves
from experiments.plots.canvas import COLOURS, axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_curves(curves: CostCurves, ax: "Axes | None" = None) -> "Axes":
    """LRU's faults over the optimum's, against the cache size."""
    from matplotlib.ticker import MaxNLocator

    ax = axes(ax)
    few = len(curves.sizes) <= 40
    ax.plot(curves.sizes, curves.ratios, color=COLOURS[0], marker="o" if few else None, markersize=4)
    ax.axhline(1, color="grey", linewidth=0.8, linestyle="dotted")
    if few:
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    else:
        ax.set_xscale("log")
    ax.set(
        xlabel="cache size k",
        ylabel="LRU's faults / the optimum's (exact)",
        title=f"{curves.requests:,} requests to {curves.distinct:,} pages, from an empty cache",
    )
    return ax
