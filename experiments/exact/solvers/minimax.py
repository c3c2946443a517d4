"""The same value for a game that always ends, by a minimax search that prunes at the trial ratio.

The search only asks whether P, the most that the adversary can still make of gain − c·loss, is above a bar.
One good answer settles that for a request, and one bad request for a position.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache

from experiments.exact.graph.mdp import endless
from experiments.exact.graph.numbering import Numbering
from experiments.exact.limits import TooLarge
from experiments.exact.model.opponents import Opponent
from experiments.exact.model.rules import Option, Rational, Rules
from experiments.exact.model.symmetry import Names
from experiments.exact.model.work_graph import Step
from experiments.exact.solvers.ratio_game import Board
from experiments.exact.symmetry.groups import Permutation
from games.core.game import Configuration, Request
from games.core.jit.garbage import without_collection
from games.core.numbers import Number
from games.core.progress import checkpoint

_DEEPEST = 300


class TooDeep(Exception):
    """The game does not always end, or not soon."""


class SidesOnDemand:
    """An opponent's graph, of which only the nodes that the search visits are built."""

    def __init__(self, opponent: Opponent) -> None:
        self._opponent, self._sides = opponent, Numbering([opponent.start])

    def steps(self, node: int) -> list[Step]:
        """The moves from a node."""
        sides, moves = self._sides, self._opponent.each_move(self._sides.keys_in_order[node])
        return [Step(request, answer, cost, (), sides[side]) for request, answer, cost, side in moves]

    def may_stop(self, node: int) -> bool:
        """Whether the sequence may end there."""
        return self._opponent.rules.may_stop(self._sides.keys_in_order[node].context)


class Minimax(Board):
    """It remembers an upper and a lower bound on P for each position that it has met."""

    def __init__(
        self,
        rules: Rules,
        steps: Callable[[int], Sequence[Step]],
        may_stop: Callable[[int], bool],
        limit: int,
    ) -> None:
        self._rules, self._names, self._limit = rules, Names(rules.game), limit
        self._steps, self._may_stop = cache(steps), cache(may_stop)
        self._configurations = Numbering([rules.game.initial])

    def steps(self, node: int) -> Sequence[Step]:
        return self._steps(node)

    @without_collection()
    def meet(self, ratio: Fraction, strict: bool) -> Fraction | None:
        top, bottom = ratio.as_integer_ratio()
        self._ours, self._theirs = (-top, bottom) if self._rules.game.maximise else (bottom, -top)
        self._replies = cache(self._weighed)
        self._upper: dict[tuple[int, int], Number] = {}
        self._lower: dict[tuple[int, int], Number] = {}
        self._moves: dict[tuple[int, int], Step] = {}
        return Fraction(0) if self._bound((0, 0), 0, _DEEPEST) <= 0 else None

    def _weighed(
        self, where: int, request: Request, renaming: Permutation
    ) -> list[tuple[Rational, int, Option]]:
        """The algorithm's answers, the best for now first: each one's weight, and where it leads."""
        options = self._rules.ours(self._configurations.keys_in_order[where], request)
        renamed = (self._configurations[self._names.ours(renaming, option.after)] for option in options)
        found = [
            (self._ours * option.cost, after, option) for option, after in zip(options, renamed, strict=True)
        ]
        return sorted(found, key=lambda reply: reply[0])

    def _bound(self, position: tuple[int, int], bar: Number, depth: int) -> Number:
        """A lower bound on P that is above `bar`, or an upper bound that is not."""
        upper, replies = self._upper, self._replies
        if (known := upper.get(position, math.inf)) <= bar or (known := self._lower.get(position, bar)) > bar:
            return known
        node, where = position
        most: Number = 0 if self._may_stop(node) else -math.inf
        if most > bar:
            return most
        if not depth:
            raise TooDeep
        for step in reversed(self._steps(node)):
            request, _, cost, renaming, target = step
            paid = self._theirs * cost
            least: Number = math.inf
            for weight, after, _ in replies(where, request, renaming):
                rest = bar - paid - weight
                if (ahead := upper.get((target, after), math.inf)) > rest:
                    ahead = self._bound((target, after), rest, depth - 1)
                if ahead <= rest:
                    most = max(most, ahead + paid + weight)
                    break
                least = min(least, ahead + paid + weight)
            else:
                self._lower[position], self._moves[position] = least, step
                return self._noted(least)
        if most == -math.inf:
            raise endless()
        upper[position] = most
        return self._noted(most)

    def _noted(self, bound: Number) -> Number:
        if (size := len(self._upper) + len(self._lower)) % 512 == 0:
            checkpoint("searching the game", size)
        if size > self._limit:
            raise TooLarge(f"the search of the game meets more than {self._limit:,} positions")
        return bound

    def attack(self) -> dict[tuple[int, Configuration], Step]:
        listed = self._configurations.keys_in_order
        # Where the adversary may stop, a bound below 0 is worse than stopping, and was never relied on.
        return {
            (node, listed[where]): step
            for (node, where), step in self._moves.items()
            if self._lower[node, where] > 0 or not self._may_stop(node)
        }

    def reply(self, node: int, configuration: Configuration, index: int) -> Option | None:
        if (node, where := self._configurations.get(configuration)) not in self._upper or where is None:
            return None
        step = self._steps(node)[index]
        replies = self._replies(where, step.request, step.renaming)
        return min(replies, key=lambda reply: reply[0] + self._upper.get((step.target, reply[1]), math.inf))[
            2
        ]
