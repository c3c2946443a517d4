"""`referee search`."""

from typing import Annotated

from typer import Option

from experiments.cli.options import AlgorithmName, GameOptions, Seed
from experiments.cli.output import Output

_SAVED_REQUESTS = 10_000


def search(
    algorithm: AlgorithmName,
    options: GameOptions,
    output: Output,
    budget: Annotated[int, Option(help="The work to spend, in requests served.")] = 1_000_000,
    max_length: Annotated[int | None, Option(help="The longest sequence to try. [default: by game]")] = None,
    save: Annotated[
        str | None, Option(metavar="FILE", help="Save the requests, one a line, for `referee replay`.")
    ] = None,
    seed: Seed = None,
) -> None:
    """Look for a bad request sequence, where solving is too much."""
    from experiments.parsing.players import algorithm_named
    from experiments.parsing.requests import request_line
    from experiments.searching import search
    from games.core.io.storage import write_text

    game = options.build()
    found = search(
        game, algorithm_named(algorithm, options.files), budget=budget, max_length=max_length, rng=seed
    )
    if save:
        laps = -(-_SAVED_REQUESTS // len(found.loop)) if found.loop else 0
        lines = (f"{request_line(request)}\n" for request in found.prefix + found.loop * laps)
        output.save(lambda: write_text(save, "".join(lines)))
    output.emit(found.to_dict(), found.table())
