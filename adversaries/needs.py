"""Refusing a game that does not allow the requests that a construction needs."""

from collections.abc import Sequence

from games.amounts import shown_amounts
from games.core.errors import IllegalMove, InputError
from games.core.game import Game
from games.core.numbers import Number


def require_amounts(game: Game, amounts: Sequence[Number], player: object) -> None:
    """Raise InputError unless each of these sizes or values may be requested."""
    try:
        for amount in amounts:
            game.check_requests([amount])
    except IllegalMove as error:
        raise InputError(f"{player!r} needs the requests {shown_amounts(amounts)}: {error.rule}") from None
