"""Whether a two-player game with weights is worth a finite amount, by value iteration.

The maximiser picks a move or stops, and the minimiser then picks a reply, which has a weight. Potentials are
lifted from below towards the least solution of

    P(s) = max(0 if s may stop,  max over moves of  min over replies of  weight + P(target)).

If that ends, the minimising replies keep every total within P. If not, the moves that did the lifting trap
the minimiser in cycles of positive weight. This is the algorithm for energy games of Brim, Chaloupka, Doyen,
Gentilini and Raskin (2011), with a test for traps in place of its bound. See docs/theory/ratio-games.md.
"""

from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from experiments.exact.graph.mdp import STOP, Endless
from experiments.exact.graph.numbering import spans
from games.core.progress import checkpoint
from games.core.sequences import Array

_ROUNDS_BETWEEN_TRAPS = 8


class Lifted(NamedTuple):
    """`value` is P(start), or None if that is infinite."""

    value: int | None
    moves: Array
    """The maximiser's move in each position, or STOP."""
    worth: Array
    """Of each reply, its weight and the potential after it."""


@dataclass(frozen=True)
class RatioGame:
    """Position s has the moves first[s]..first[s+1]-1, and move m the replies first_reply[m] and on."""

    first: Array
    first_reply: Array
    target: Array
    stoppable: Array

    def lift(self, weights: Array, huge: int) -> Lifted:
        """`weights` are whole numbers, and `huge` stands for infinity. Raises Endless."""
        potential = np.where(self.stoppable, 0, np.array(-huge, dtype=weights.dtype))
        moves = np.full(len(potential), STOP)
        movers = np.flatnonzero(np.diff(self.first))
        for round_ in count(1):
            checkpoint("solving the game", round_)
            ahead = potential[self.target]
            worth = np.where(abs(ahead) == huge, ahead, ahead + weights)
            secured = np.minimum.reduceat(worth, self.first_reply[:-1]) if len(worth) else worth
            best = np.maximum.reduceat(secured, self.first[movers]) if len(worth) else worth
            rising = best > potential[movers]
            if not rising.any():
                break
            attaining = np.flatnonzero(secured == np.repeat(best, np.diff(self.first)[movers]))
            moves[movers[rising]] = attaining[np.searchsorted(attaining, self.first[movers[rising]])]
            potential[movers[rising]] = best[rising]
            if round_ % _ROUNDS_BETWEEN_TRAPS == 0:
                trapped = self._trap(moves)
                potential[trapped] = huge
                if trapped[0]:
                    return Lifted(None, moves, worth)
        if (potential == -huge).any():
            raise Endless
        return Lifted(None if self._trap(moves)[0] else int(potential[0]), moves, worth)

    def _trap(self, moves: Array) -> Array:
        """The positions from which no replies to these moves lead to one that was never lifted."""
        inside: Array = moves != STOP
        while len(positions := np.flatnonzero(inside)):
            checkpoint("looking for a trap", len(positions))
            owner, reply = spans(self.first_reply, moves[positions])
            if not len(leaking := positions[owner[~inside[self.target[reply]]]]):
                break
            inside[leaking] = False
        return inside
