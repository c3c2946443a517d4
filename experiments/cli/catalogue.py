"""`referee list` and `referee check`."""

import inspect
from typing import Any

from experiments.cli.options import AlgorithmName, GameOptions
from experiments.cli.output import Output


def list_names(output: Output) -> None:
    """List the games, algorithms and adversaries."""
    from experiments.naming.games import OPTIONS
    from experiments.naming.players import catalogue, spelled
    from games.core.players import Adversary, Algorithm
    from games.core.tables import Table

    def entry(name: str, kind: Any) -> dict[str, str]:
        plays = {"game": "any", "cover-game": "paging, k-server"}.get(
            spelled(kind.plays), spelled(kind.plays)
        )
        summary = (inspect.getdoc(kind) or "").splitlines()[0]
        return {
            "name": name,
            "game": plays,
            **({"class": kind.kind} if hasattr(kind, "kind") else {}),
            "summary": summary,
        }

    flags = {
        name: " ".join(f"--{option}".replace("_", "-") for option in known) for name, known in OPTIONS.items()
    }
    data = {
        "games": [{"name": name, "options": options} for name, options in flags.items()],
        "algorithms": [entry(*pair) for pair in catalogue(Algorithm).items()],
        "adversaries": [entry(*pair) for pair in catalogue(Adversary).items()],
    }
    tables = (
        Table(list(rows[0]), [list(row.values()) for row in rows], title.title())
        for title, rows in data.items()
    )
    output.emit(data, *tables)


def check(algorithm: AlgorithmName, options: GameOptions, output: Output) -> None:
    """Test that an algorithm keeps the contract."""
    from experiments.contract import check
    from experiments.naming.players import algorithm_named

    result = check(algorithm_named(algorithm, options.files), options.build() if options.given() else None)
    output.emit({"algorithm": result.algorithm, "passed": True, "games": result.games}, result.table())
