"""Scheduling algorithms."""

from fractions import Fraction

from games.core.coins import Coins
from games.core.numbers import Number
from games.core.players import Algorithm
from games.makespan.game import Loads, Makespan, Scheduling


class ListScheduling(Algorithm, trusted=True):
    """Take a least loaded machine. On m machines the ratio is 2 − 1/m (Graham, 1966)."""

    plays = Scheduling

    def serve(self, loads: Loads, job: Number, coins: Coins) -> int:
        return 0

    def _published_ratio(self, game: Scheduling, against: str) -> Number | None:
        return 2 - Fraction(1, game.machines) if isinstance(game, Makespan) and not game.requests else None
