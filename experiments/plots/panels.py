"""Plain charts that several figures are made of, and several figures in one file."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from experiments.plots.canvas import COLOURS, axes, label, save_figure
from games.core.io.storage import PathLike
from games.core.numbers import Number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SIZE = (9, 4.2)


def finish(ax: "Axes", title: str, x: str, y: str) -> "Axes":
    """Name the axes, and put the legend below them, where it hides nothing."""
    ax.set(xlabel=label(x), ylabel=label(y))
    ax.set_title(label(title), fontsize=11, wrap=True)
    _, names = ax.get_legend_handles_labels()
    if names:
        columns = len(names) if sum(map(len, names)) < 95 else 2
        ax.legend(frameon=False, fontsize=9, loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=columns)
    return ax


def plot_lines(
    xs: Sequence[Number],
    lines: Mapping[str, Iterable[Number]],
    names: tuple[str, str, str],
    ax: "Axes | None" = None,
    *,
    levels: Mapping[str, Number] | None = None,
) -> "Axes":
    """A line for each series, and a dashed one for each level. `names` are the title's and the two axes'."""
    from matplotlib.ticker import MaxNLocator

    ax = axes(ax, SIZE)
    for colour, (name, values) in zip(COLOURS, lines.items(), strict=False):
        marker = "o" if len(xs) <= 45 else ""
        ax.plot(
            list(map(float, xs)), list(map(float, values)), marker=marker, ms=3.5, c=colour, label=label(name)
        )
    for style, (name, level) in zip(("--", ":"), (levels or {}).items(), strict=False):
        ax.axhline(float(level), color="0.3", linestyle=style, linewidth=1, label=label(name))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    return finish(ax, *names)


def plot_bars(
    groups: Sequence[str],
    bars: Mapping[str, Sequence[tuple[Number, Number]]],
    names: tuple[str, str, str],
    ax: "Axes | None" = None,
) -> "Axes":
    """Pairs of bounds side by side. A bar rises to the lower one, and both are written on it."""
    ax, width = axes(ax, SIZE), 0.8 / len(bars)
    tallest = max((float(low) for row in bars.values() for low, _ in row if low != math.inf), default=1)
    for slot, (name, bounds) in enumerate(bars.items()):
        xs = [x - 0.4 + (slot + 0.5) * width for x in range(len(groups))]
        heights = [1.5 * tallest if low == math.inf else float(low) for low, _ in bounds]
        drawn = ax.bar(xs, heights, 0.9 * width, color=COLOURS[slot], label=label(name))
        for bar, (low, _) in zip(drawn, bounds, strict=True):
            bar.set_alpha(0.35 if low == math.inf else 1)
        ax.bar_label(drawn, [_between(low, high).replace("inf", "∞") for low, high in bounds], padding=2)
    ax.set_xticks(range(len(groups)), list(map(label, groups)))
    ax.margins(y=0.12)
    return finish(ax, *names)


def _between(low: Number, high: Number) -> str:
    if low == high:
        return str(low) if len(str(low)) < 12 else f"≈ {float(low):.4g}"
    return f"{math.floor(100 * low) / 100:g} to {high if high == math.inf else math.ceil(100 * high) / 100:g}"


def save_panels(drawings: "Sequence[Callable[[Axes], Axes]]", path: PathLike) -> None:
    """Save one drawing, or several in two columns."""
    from matplotlib.figure import Figure

    columns = min(len(drawings), 2)
    rows = math.ceil(len(drawings) / columns)
    figure = Figure(figsize=(SIZE[0] * columns, SIZE[1] * rows), layout="constrained")
    panels = [draw(figure.add_subplot(rows, columns, slot)) for slot, draw in enumerate(drawings, 1)]
    save_figure(panels[0], path)
