"""Figures. Each function draws on the matplotlib axes it is given, or on new ones, and returns them."""

from experiments.plots.canvas import save_figure
from experiments.plots.comparison import plot_comparison

__all__ = ["plot_comparison", "save_figure"]
