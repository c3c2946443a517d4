"""`referee prove`."""

from typing import Annotated

from typer import Argument, Exit, Option

from experiments.cli.options import Deferred, GameOptions, Plot
from experiments.cli.output import Output


def _name_help() -> str:
    from experiments.proofs.registry import NAMES

    return f"{', '.join(NAMES)}. [default: all]"


Name = Annotated[str | None, Deferred(Argument, _name_help)]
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

    Of the game's options, proofs take --game, -k, --h, --metric, --weights, --rent, --price, --low and
    --high, and each proof has its own defaults.
    """
    from experiments import proofs
    from experiments.parsing.players import algorithm_named
    from experiments.plots.panels import save_panels
    from experiments.proofs.instances import parameters_from

    given = parameters_from(options.given(), options.files)
    if algorithm:
        given["algorithm"] = algorithm_named(algorithm, options.files)
    if name is None:
        result = proofs.prove_all(rng=seed, **given)
    else:
        result = proofs.Proofs((proofs.prove(name, rng=seed, **given),))
    if report:
        output.save(lambda: result.report(report))
    if plot:
        output.save(lambda: save_panels([proof.plot for proof in result], plot))
    summary = [result.table()] if name is None else []
    output.emit(result.to_dict(), *(proof.table() for proof in result), *summary)
    if not result.holds:
        raise Exit(1)
