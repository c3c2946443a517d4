"""`referee curve` and `referee locality`: one trace at many cache sizes."""

from typing import Annotated

from typer import Argument, Exit, Option

from experiments.cli.options import Plot, TraceOptions
from experiments.cli.output import Output

TraceFile = Annotated[str, Argument(help="A trace; - for standard input.")]


def curve(
    file: TraceFile,
    options: TraceOptions,
    output: Output,
    largest: Annotated[
        int | None, Option(help="The largest cache size. [default: the number of distinct pages]")
    ] = None,
    plot: Plot = None,
    csv: Annotated[str | None, Option(metavar="FILE", help="Save every size as CSV.")] = None,
) -> None:
    """Count LRU's and the optimum's faults for every cache size."""
    from adversaries import read_trace
    from experiments.analysis.miss_curves import cost_curves
    from experiments.plots.curves import plot_curves
    from games.core.io.storage import write_text

    curves = cost_curves(options.files.read(read_trace, file), largest)
    if csv:
        output.save(lambda: write_text(csv, curves.to_csv()))
    output.draw(plot, lambda: plot_curves(curves))
    output.emit(curves.to_dict() if output.json else {}, curves.table())


def locality(
    file: TraceFile,
    options: TraceOptions,
    output: Output,
    sizes: Annotated[
        list[int] | None, Option("-k", help="A cache size. Repeatable. [default: 1, 2, 5, 10, ...]")
    ] = None,
    plot: Plot = None,
    csv: Annotated[str | None, Option(metavar="FILE", help="Save the vector as CSV.")] = None,
) -> None:
    """Bound LRU's ratio on a trace by its characteristic vector.

    The vector counts the requests that come back after each number of distinct pages. The bound is shown
    beside the measured ratio, and checked against the true optimum.
    """
    from adversaries import read_trace
    from experiments.analysis.reuse_distance import characteristic_vector
    from experiments.plots.reuse import plot_locality
    from games.core.io.storage import write_text

    vector = characteristic_vector(options.files.read(read_trace, file), sizes)
    if csv:
        output.save(lambda: write_text(csv, vector.to_csv()))
    output.draw(plot, lambda: plot_locality(vector))
    output.emit(vector.to_dict() if output.json else {}, vector.table())
    if not vector.holds:
        raise Exit(1)
