"""`referee list` and `referee check`."""

import inspect
from typing import Annotated

from typer import Option

from experiments.cli.options import GameOptions
from experiments.cli.output import Output


def list_names(output: Output) -> None:
    """List the games, algorithms and adversaries."""
    from experiments.parsing.games import flag_spelling, games_by_name
    from experiments.parsing.parameters import signature_of
    from experiments.parsing.players import catalogue, spelled
    from games.core.game import Game
    from games.core.io.tables import Table
    from games.core.io.usage import usage_of
    from games.core.players import Adversary, Algorithm, Player
    from games.core.registry import library_games

    def game(name: str, kind: type[Game]) -> dict[str, str]:
        return {
            "name": name,
            "arguments": ", ".join(signature_of(kind).parameters),
            "summary": _summary(kind),
            "options": " ".join(map(flag_spelling, usage_of(kind).flags)),
        }

    def player(name: str, kind: type[Player]) -> dict[str, str]:
        plays = "any" if kind.plays is Game else ", ".join(map(spelled, library_games(kind.plays)))
        strength = {"class": kind.kind} if issubclass(kind, Adversary) else {}
        return {"name": name, "game": plays, **strength, "summary": _summary(kind)}

    def table(title: str, rows: list[dict[str, str]]) -> Table:
        columns = [column for column in rows[0] if column != "options"]
        notes = [f"{row['name']} also takes {row['options']}" for row in rows if row.get("options")]
        return Table(columns, [[row[column] for column in columns] for row in rows], title.title(), notes)

    data = {
        "games": [game(name, kind) for name, kind in games_by_name().items()],
        "algorithms": [player(name, kind) for name, kind in catalogue(Algorithm).items()],
        "adversaries": [player(name, kind) for name, kind in catalogue(Adversary).items()],
    }
    output.emit(data, *(table(title, rows) for title, rows in data.items()))


def _summary(kind: type) -> str:
    return (inspect.getdoc(kind) or "").partition("\n")[0]


def check(
    options: GameOptions,
    output: Output,
    algorithm: Annotated[str | None, Option("--algorithm", "-a", help="A name, or file.py:Class.")] = None,
) -> None:
    """Test that an algorithm keeps the contract, or that a game's shortcuts follow from its rules."""
    from experiments.checks.algorithm import check
    from experiments.parsing.players import algorithm_named

    player = algorithm_named(algorithm, options.files) if algorithm else None
    result = check(player, options.build() if options.given() else None)
    data = {"algorithm": result.algorithm, "passed": True, "games": result.games, "tested": result.tested}
    output.emit(data, result.table())
