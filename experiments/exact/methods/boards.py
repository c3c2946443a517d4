"""The game between an adaptive adversary and a free algorithm, laid out for the two solvers of such games.

For a trial ratio c, a request with its answer weighs numerator − c·denominator.
See docs/theory/ratio-games.md.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from typing import Any, TypeAlias

import numpy as np

from experiments.exact.graph.mdp import MDP, STOP
from experiments.exact.graph.numbering import KeyNumbering, Numbering, spans, starts
from experiments.exact.limits import TooLarge
from experiments.exact.model.adversary_graph import RENAMING, REQUEST, Step, step_of, steps_from
from experiments.exact.model.move_tables import MoveTable
from experiments.exact.model.opponents import Opponent
from experiments.exact.model.rules import Option, Rules
from experiments.exact.model.symmetry import Names
from experiments.exact.solvers.minimax import Minimax, Move
from experiments.exact.solvers.ratio_game import RatioGame
from games.core.game import Configuration
from games.core.jit.garbage import without_collection
from games.core.numbers import Rational, common_unit
from games.core.progress import checkpoint
from games.core.sequences import Array

Requesting: TypeAlias = dict[tuple[int, Configuration], Step]
"""The adversary's move at each position where it does not stop."""


class Board(ABC):
    """A position is a node of the adversary's graph and the algorithm's configuration."""

    @abstractmethod
    def meet(self, ratio: Fraction, strict: bool) -> Fraction | None:
        """The additive constant with which the algorithm can have this ratio, or None if it cannot.

        Afterwards `answer` does that, or `requesting` prevents it.
        """

    @abstractmethod
    def steps(self, node: int) -> Sequence[Step]:
        """The adversary's moves."""

    @abstractmethod
    def requesting(self) -> Requesting:
        """The adversary that has beaten the ratio."""

    @abstractmethod
    def answer(self, node: int, configuration: Configuration, index: int) -> Option | None:
        """The algorithm's answer to the move with this index, at a position that it may be in."""


class ArrayBoard(Board):
    """Every position that can be reached, listed in arrays. Its key is node · len(table) + configuration."""

    def __init__(self, graph: MDP, table: MoveTable, limit: int) -> None:
        self.graph, self.table, n = graph, table, len(table)
        requests, renamings = graph.labels[REQUEST].codes, graph.labels[RENAMING]
        images = np.array([table.images(renaming) for renaming in renamings.values])
        self.index = KeyNumbering(len(graph) * n)
        self.index(np.zeros(1, dtype=np.int64))
        parts, done, self.size = [], 0, 0
        while done < self.index.count:
            node, configuration = np.divmod(self.index.keys[done : done + 5_000], n)
            position, action = spans(graph.first, node)
            at = configuration[position], requests[action]
            move, answer = np.nonzero(table.cost[at] < table.infinite)
            after = images[renamings.codes[action][move], table.target[at][move, answer]]
            target = self.index(graph.target[action][move].astype(np.int64) * n + after)
            counts = np.bincount(position, minlength=len(node)), np.bincount(move, minlength=len(action))
            parts.append((*counts, action, target, table.cost[at][move, answer]))
            done += len(node)
            self.size += len(target)
            if self.size > limit:
                raise TooLarge(f"the game has more than {limit:,} moves")
            checkpoint("exploring the game", done, self.index.count)
        moves, replies, self._action, target, self._cost = map(np.concatenate, zip(*parts, strict=True))
        self._game = RatioGame(starts(moves), starts(replies), target, graph.stoppable[self.index.keys // n])

    def meet(self, ratio: Fraction, strict: bool) -> Fraction | None:
        weights, unit, huge = self._weights(ratio)
        self._lifted = self._game.lift(weights, huge)
        value = self._lifted.value
        return None if value is None or (strict and value > 0) else value * unit

    def _weights(self, ratio: Fraction) -> tuple[Array, Fraction, int]:
        """The weight of each reply as a whole number, their unit, and a stand-in for infinity."""
        table, graph = self.table, self.graph
        ours = table.unit * (1 if table.sign > 0 else ratio)  # a profit is negative in the table
        theirs = [-ratio * cost if table.sign > 0 else cost for cost in graph.numbers]
        unit = common_unit({ours, *theirs})
        whole = [int(value / unit) for value in theirs]
        # A potential gains one weight a round at most, so no run gets near this.
        huge = (table.largest * int(ours / unit) + max(map(abs, whole), default=0) + 1) << 36
        dtype = np.int64 if huge < 2**61 else object
        paid = np.array(whole, dtype=dtype)[graph.denominator[self._action]]
        weights = self._cost.astype(dtype) * int(ours / unit) + np.repeat(
            paid, np.diff(self._game.first_reply)
        )
        return weights, unit, huge

    def steps(self, node: int) -> list[Step]:
        return steps_from(self.graph, node)

    def requesting(self) -> Requesting:
        listed, game, found = self.table.configurations.keys_in_order, self._game, {}
        reached = Numbering([0])
        for done, position in enumerate(reached.keys_in_order):
            if done % 1024 == 0:
                checkpoint("listing the adversary's moves", done, len(reached))
            if (move := self._lifted.moves[position]) != STOP:
                node, configuration = divmod(int(self.index.keys[position]), len(listed))
                found[node, listed[configuration]] = step_of(self.graph, self._action[move])
                reached.add(game.target[game.first_reply[move] : game.first_reply[move + 1]].tolist())
        return found

    def answer(self, node: int, configuration: Configuration, index: int) -> Option | None:
        table, game = self.table, self._game
        if configuration not in table.configurations:
            return None
        if (position := self.index.get(node * len(table) + table.configurations[configuration])) is None:
            return None
        move = game.first[position] + index
        best = int(np.argmin(self._lifted.worth[game.first_reply[move] : game.first_reply[move + 1]]))
        return table.moves(configuration, step_of(self.graph, self._action[move]).request)[best]


class SearchedBoard(Board):
    """For a strict game that always ends. Only the positions that minimax visits are ever built."""

    def __init__(
        self,
        rules: Rules,
        steps: Callable[[int], Sequence[Step]],
        may_stop: Callable[[int], bool],
        limit: int,
    ) -> None:
        self._rules, self._names, self._limit = rules, Names(rules.game), limit
        self._moves = cache(
            lambda node: [Move((s.request, s.renaming), s.cost, s.target) for s in steps(node)]
        )
        self._may_stop = cache(may_stop)
        self._configurations = Numbering([rules.game.initial])

    @staticmethod
    def of(opponent: Opponent, limit: int) -> "SearchedBoard":
        """The board whose adversary's nodes are built on demand too."""
        sides = Numbering([opponent.start])

        def steps(node: int) -> list[Step]:
            moves = opponent.each_move(sides.keys_in_order[node])
            return [Step(request, answer, cost, (), sides[side]) for request, answer, cost, side in moves]

        def may_stop(node: int) -> bool:
            return opponent.rules.may_stop(sides.keys_in_order[node].context)

        return SearchedBoard(opponent.rules, steps, may_stop, limit)

    @without_collection()
    def meet(self, ratio: Fraction, strict: bool) -> Fraction | None:
        top, bottom = ratio.as_integer_ratio()  # all weights are multiplied by the bottom
        self._our_price, their_price = (-top, bottom) if self._rules.game.maximise else (bottom, -top)
        replies = cache(lambda where, label: [reply[:2] for reply in self._replies(where, label)])
        self._search = Minimax(self._moves, self._may_stop, their_price, replies, self._limit)
        return Fraction(0) if self._search.bound((0, 0), 0) <= 0 else None

    def _replies(self, where: int, label: Any) -> list[tuple[Rational, int, Option]]:
        """Each of the algorithm's answers after its weight and where it leads, the lightest first."""
        (request, renaming), numbers = label, self._configurations
        replies = [
            (self._our_price * option.cost, numbers[self._names.ours(renaming, option.after)], option)
            for option in self._rules.ours(numbers.keys_in_order[where], request)
        ]
        return sorted(replies, key=lambda reply: reply[0])

    def steps(self, node: int) -> list[Step]:
        return list(map(_as_step, self._moves(node)))

    def requesting(self) -> Requesting:
        listed, search = self._configurations.keys_in_order, self._search
        # Where the adversary may stop, a bound below 0 is worse than stopping, and was never relied on.
        return {
            (node, listed[where]): _as_step(move)
            for (node, where), move in search.proving.items()
            if search.lower[node, where] > 0 or not self._may_stop(node)
        }

    def answer(self, node: int, configuration: Configuration, index: int) -> Option | None:
        where, upper = self._configurations.get(configuration), self._search.upper
        if where is None or (node, where) not in upper:
            return None
        label, _, target = self._moves(node)[index]
        replies = self._replies(where, label)
        _, _, option = min(replies, key=lambda reply: reply[0] + upper.get((target, reply[1]), math.inf))
        return option


def _as_step(move: Move) -> Step:
    label: Any = move.label
    request, renaming = label
    return Step(request, None, move.cost, renaming, move.target)
