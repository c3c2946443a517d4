"""Whether a two-player game that always ends is worth more than a bar, by minimax with a table of bounds.

The value P of a position is as in `ratio_game`. One good reply settles the question for a move, and one good
move settles it for a position, so most of the game is never looked at. This is the null-window search of
Plaat, Schaeffer, Pijls and de Bruin (1996). See docs/theory/ratio-games.md.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple, TypeAlias

from experiments.exact.graph.mdp import Endless
from experiments.exact.limits import TooLarge
from games.core.numbers import Number, Rational
from games.core.progress import checkpoint

Position: TypeAlias = tuple[int, int]
"""The maximiser's node and the minimiser's."""

DEEPEST = 300


class Move(NamedTuple):
    """A move of the maximiser. The minimiser's replies depend on its label alone."""

    label: Hashable
    cost: Rational
    target: int


class TooDeep(Exception):
    """The game does not always end, or not soon."""


class Minimax:
    """A move weighs `price` times its cost. `replies(node, label)` lists (weight, next node), least first."""

    def __init__(
        self,
        moves: Callable[[int], Sequence[Move]],
        may_stop: Callable[[int], bool],
        price: int,
        replies: Callable[[int, Hashable], Sequence[tuple[Rational, int]]],
        limit: int,
    ) -> None:
        self._moves, self._may_stop, self._price, self._replies = moves, may_stop, price, replies
        self._limit = limit
        self.upper: dict[Position, Number] = {}
        self.lower: dict[Position, Number] = {}
        self.proving: dict[Position, Move] = {}
        """The move that shows each lower bound."""

    def bound(self, position: Position, bar: Number, depth: int = DEEPEST) -> Number:
        """A lower bound on P that is above `bar`, or an upper bound that is not."""
        upper = self.upper
        if (known := upper.get(position, math.inf)) <= bar or (known := self.lower.get(position, bar)) > bar:
            return known
        node, where = position
        most: Number = 0 if self._may_stop(node) else -math.inf
        if most > bar:
            return most
        if not depth:
            raise TooDeep
        for move in reversed(self._moves(node)):  # games tend to list their largest requests last
            label, cost, target = move
            paid = self._price * cost
            least: Number = math.inf
            for weight, after in self._replies(where, label):
                rest = bar - paid - weight
                if (ahead := upper.get((target, after), math.inf)) > rest:
                    ahead = self.bound((target, after), rest, depth - 1)
                if ahead <= rest:
                    most = max(most, ahead + paid + weight)
                    break
                least = min(least, ahead + paid + weight)
            else:  # no reply keeps this move within the bar
                self.lower[position], self.proving[position] = least, move
                return self._counted(least)
        if most == -math.inf:
            raise Endless
        upper[position] = most
        return self._counted(most)

    def _counted(self, bound: Number) -> Number:
        if (size := len(self.upper) + len(self.lower)) % 512 == 0:
            checkpoint("searching the game", size)
        if size > self._limit:
            raise TooLarge(f"the search of the game meets more than {self._limit:,} positions")
        return bound
