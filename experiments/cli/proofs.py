"""`referee prove`."""

from typing import Annotated, Any

from typer import Argument, Exit, Option

from experiments.cli.options import GameOptions, Plot
from experiments.cli.output import Output

Name = Annotated[
    str | None,
    Argument(
        help="lfd-optimal, k-lower-bound, phases, not-competitive, marking, random-walk, reciprocal, "
        "shadows, work-function, hierarchy, ski-rental, price-search, amortised or locality. [default: all]"
    ),
]
Own = Annotated[
    str | None,
    Option("--algorithm", "-a", help="A name from `referee list`, or file.py:Class. [default: the proof's]"),
]


def prove(
    options: GameOptions,
    output: Output,
    name: Name = None,
    algorithm: Own = None,
    seed: Annotated[int, Option(help="The seed of every run.")] = 0,
    report: Annotated[str | None, Option(metavar="FILE", help="Write one self-contained HTML page.")] = None,
    plot: Plot = None,
) -> None:
    """Check the classic arguments step by step. Exits with 1 if a step fails.

    Of the game's options, proofs take -k, --h, --metric, --weights, --rent, --price, --low and --high,
    and each proof has its own defaults.
    """
    from experiments import proofs
    from experiments.naming.players import algorithm_named
    from experiments.plots.panels import save_panels

    given = _parameters(options)
    if algorithm:
        given["algorithm"] = algorithm_named(algorithm, options.files)
    if name is None:
        result = proofs.prove_all(rng=seed, **given)
    else:
        result = proofs.Proofs((proofs.prove(name, rng=seed, **given),))
    summary = [result.table()] if name is None else []
    output.emit(result.to_dict(), *(proof.table() for proof in result), *summary)
    if report:
        result.report(report)
    if plot:
        save_panels([proof.plot for proof in result], plot)
    if not result.holds:
        raise Exit(1)


def _parameters(options: GameOptions) -> dict[str, Any]:
    """The options that were set, with the metric and the weights read from their text or files."""
    from experiments.naming.games import game_from

    given = options.given()
    for key, keys in (("metric", ("metric", "norm")), ("weights", ("weights",))):
        if key in given:
            game = game_from({"k": 1, **{part: given.pop(part, None) for part in keys}}, options.files)
            given[key] = getattr(game, key)
    return given
