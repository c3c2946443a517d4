"""An algorithm that tosses each coin only when an answer shows it.

It keeps the distribution over the given algorithm's states that follows from its answers so far, and draws
each answer from that. So its answers have the same law, and they decide its state: an adversary that sees
its coins knows just what one that sees only the answers does. See docs/theory/reductions.md.
"""

from collections import defaultdict
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from games.core.coins import Coins, ScriptedCoins
from games.core.game import Answer, Configuration, Game, Request
from games.core.immutable import Shared
from games.core.numbers import Rational
from games.core.ordering import ascending
from games.core.players import Algorithm, begin, fresh
from games.core.progress import checkpoint
from games.core.state.snapshot import Freezer, Frozen, Thawer


class Draw(NamedTuple):
    """An answer, its probability, and the number of the belief after it."""

    answer: Answer
    probability: Rational
    belief: int


class Beliefs(Shared):
    """Numbers the distributions over an algorithm's attributes. The first is that after `start`."""

    def __init__(self, game: Game, algorithm: Algorithm) -> None:
        self._game, self._algorithm, self._coins = game, algorithm, ScriptedCoins()
        self._listed: list[frozenset[tuple[Frozen, Fraction]]] = []
        self._number_of: dict[frozenset[tuple[Frozen, Fraction]], int] = {}
        self.draws = cache(self._draws)
        first: dict[Frozen, Fraction] = defaultdict(Fraction)
        for probability, attributes in self._coins.outcomes(self._begin):
            first[attributes] += probability
        self._number(first)

    def _draws(self, belief: int, configuration: Configuration, request: Request) -> list[Draw]:
        by_answer: dict[Answer, dict[Frozen, Fraction]] = defaultdict(lambda: defaultdict(Fraction))
        for attributes, weight in self._listed[belief]:
            checkpoint()
            for probability, (answer, after) in self._coins.outcomes(
                self._serve, attributes, configuration, request
            ):
                by_answer[answer][after] += weight * probability
        return [Draw(a, sum(by_answer[a].values()), self._number(by_answer[a])) for a in ascending(by_answer)]

    def _number(self, weights: dict[Frozen, Fraction]) -> int:
        total = sum(weights.values())
        belief = frozenset((attributes, weight / total) for attributes, weight in weights.items())
        if belief not in self._number_of:
            self._number_of[belief] = len(self._listed)
            self._listed.append(belief)
        return self._number_of[belief]

    def _begin(self, coins: Coins) -> Frozen:
        player, view = fresh(self._algorithm, self._game), self._game.position(self._game.initial).view
        begin(player, view, coins)
        return Freezer.of(player, view)

    def _serve(
        self, coins: Coins, attributes: Frozen, configuration: Configuration, request: Request
    ) -> tuple[Answer, Frozen]:
        view = self._game.position(configuration).view
        player = Thawer.player(self._algorithm, self._game, attributes, view, coins)
        return as_value(player.serve(view, request, coins)), Freezer.of(player, view)


def as_value(answer: Answer) -> Answer:
    """An answer that can be a key."""
    return tuple(answer) if type(answer) is list else frozenset(answer) if type(answer) is set else answer


class Delayed(Algorithm, trusted=True):
    """Its state is the number of its belief."""

    def __init__(self, game: Game, algorithm: Algorithm) -> None:
        self.beliefs, self.belief = Beliefs(game, algorithm), 0

    def serve(self, configuration: Configuration, request: Request, coins: Coins) -> Answer:
        draws = self.beliefs.draws(self.belief, self.game.position(configuration).configuration, request)
        answer, _, self.belief = coins.choice(draws, [draw.probability for draw in draws])
        return answer

    def __repr__(self) -> str:
        return repr(self._call.args[1])
