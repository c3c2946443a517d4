"""`referee replay`."""

from dataclasses import replace
from typing import Annotated, Any

from typer import Argument, Option

from experiments.cli.matches import usual_players
from experiments.cli.options import AlgorithmNames, GameOptions, Seed
from experiments.cli.output import Output


def replay(
    files: Annotated[list[str], Argument(help="Traces, or price series; - for standard input.")],
    options: GameOptions,
    output: Output,
    algorithms: AlgorithmNames = None,
    trials: Annotated[int, Option(help="Runs of each randomised algorithm.")] = 1,
    seed: Seed = None,
) -> None:
    """Run algorithms and the optimum on your own requests.

    Several files give summed cost over summed optimum, each from a fresh start. The defaults for -k and
    --pages do not apply here: give -k, and without --pages the cache starts empty and takes any page.
    """
    from experiments.measure.replay import replay
    from experiments.naming.players import algorithm_named
    from games import Paging

    names = algorithms or usual_players(options)[0][:2]
    players = {name: algorithm_named(name, options.files) for name in names}
    game, sequences = _game_and_sequences(files, options)
    result = replay(game, players, *sequences, trials=trials, rng=seed)
    data, table = result.to_dict(), result.table()
    if isinstance(game, Paging):
        start = "starts with pages in it" if game.initial else "starts empty, and cold misses count"
        rules = f"The cache {start}. Every fault loads its page: neither side may bypass the cache."
        data, table = data | {"conventions": rules}, replace(table, notes=[rules, *table.notes])
    output.emit(data, table)


def _game_and_sequences(paths: list[str], options: GameOptions) -> tuple[Any, list[Any]]:
    from adversaries import read_trace
    from experiments.naming.games import game_from, game_kind
    from games import InputError
    from games.files import read_prices

    given, files = options.given(), options.files
    kind = game_kind(given)
    if kind in ("paging", "k-server") and "k" not in given:
        raise InputError("give the cache size or the number of servers with -k")
    if kind == "price-search":
        if not given.keys() >= {"low", "high"} and "prices" not in given:
            raise InputError("give the bounds that the seller knows in advance, with --low and --high")
        sequences = [files.read(read_prices, path).values for path in paths]
        given.setdefault("days", len(sequences[0]))
    else:
        sequences = [files.read(read_trace, path) for path in paths]
    # These describe the sequences. A game's own file takes its options as FILE(header=True).
    for option in ("format", "column", "header"):
        files.options.pop(option, None)
    return game_from(given, files, open_ended=True), sequences
