"""Published competitive ratios. They stand beside computed values, and nothing is computed from them."""

from games.core.game import Game
from games.core.numbers import Number
from games.core.players import CLAIRVOYANT, RANDOM_ORDER, Algorithm, defines
from games.core.registry import library_games


def published_ratio(game: Game, algorithm: Algorithm, against: str) -> Number | None:
    """The algorithm's ratio against the strongest adversary of a class, where a theorem gives it exactly.

    An algorithm states it in `_published_ratio(game, against)`. A theorem is about that very algorithm in
    that very game, so it holds for a subclass of neither.
    """
    if (
        not defines(algorithm, Algorithm._published_ratio)
        or against in (RANDOM_ORDER, CLAIRVOYANT)
        or type(game) not in library_games(algorithm.plays)
    ):
        return None
    return algorithm._published_ratio(game, against)
