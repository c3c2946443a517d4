"""What all figures share: their axes, their colours, and how they are saved."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from games.core.atomic import atomic
from games.core.errors import InputError
from games.core.io.storage import PathLike
from games.core.io.tables import cell_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FORMATS = ("png", "svg", "pdf")
# The Okabe-Ito palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")


def axes(ax: "Axes | None", size: tuple[float, float] = (7, 4)) -> "Axes":
    """`ax`, or the axes of a new pyplot figure."""
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=size, layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def label(value: object) -> str:
    """A user's text, kept from being read as mathematics or, with a leading _, dropped from a legend."""
    text = cell_text(value).replace("$", r"\$")
    return " " + text if text.startswith("_") else text


def figure_format(path: PathLike) -> str:
    """The format that a file's name asks for."""
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in FORMATS:
        raise InputError(f"cannot save a figure as {str(path)!r}: the name must end in .png, .svg or .pdf")
    return suffix


def save_figure(ax: "Axes", path: PathLike) -> None:
    """Save the figure that holds `ax` as PNG, SVG or PDF, by the file's name."""
    figure: Any = ax.figure
    suffix = figure_format(path)
    with atomic(path) as file:
        figure.savefig(file, format=suffix, dpi=150)
