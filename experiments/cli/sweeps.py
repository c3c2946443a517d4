"""`referee sweep`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from experiments.cli.options import Plot, Workers
from experiments.cli.output import Output


def sweep(
    file: Annotated[str, Argument(help="A TOML file to run, or a store to print without running anything.")],
    output: Output,
    store: Annotated[
        str | None,
        Option(metavar="FOLDER", help="Where cells are kept. [default: NAME.sweep beside the file]"),
    ] = None,
    csv: Annotated[str | None, Option(metavar="FILE", help="Save the rows as CSV.")] = None,
    jsonl: Annotated[str | None, Option(metavar="FILE", help="Save the rows as JSON Lines.")] = None,
    plot: Plot = None,
    x: Annotated[
        str | None, Option(help="The plot's axis: steps, game, adversary, algorithm, noise or error.")
    ] = None,
    workers: Workers = 1,
    cluster: Annotated[str | None, Option(metavar="ADDRESS", help="A Dask scheduler to run on.")] = None,
) -> None:
    """Estimate a grid of games, algorithms, adversaries and lengths.

    Run it again after an interruption, and it does only what is missing. Exits with 1 if a cell failed.
    """
    from experiments.plots.sweep import plot_sweep
    from experiments.sweeps import Sweep, sweep
    from experiments.sweeps.files import read_sweep
    from games.core.io.storage import write_text

    if Path(file).is_dir():
        folder = Path(file)
        result = Sweep.load(folder)
    else:
        arguments = read_sweep(file, output.readings)
        folder = Path(store) if store else Path(file).with_suffix(".sweep")
        result = sweep(**arguments, store=folder, workers=workers, cluster=cluster)
    if csv:
        output.save(lambda: write_text(csv, result.to_csv()))
    if jsonl:
        output.save(lambda: write_text(jsonl, result.to_jsonl()))
    output.draw(plot, lambda: plot_sweep(result, x=x))
    output.emit(result.to_dict(), result.table())
    # Not on standard output, which is the same however often the sweep was interrupted.
    print(f"{result.reused:,} of {len(result.rows):,} cells were already in {folder}.", file=sys.stderr)
    if not result.complete:
        raise Exit(1)
