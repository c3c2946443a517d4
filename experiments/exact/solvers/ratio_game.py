"""The value of a ratio game in which the algorithm, too, chooses freely and sees everything.

For a trial ratio c, potentials are lifted towards the least solution of P = max over requests of min over
answers of gain − c·loss + P'. If that ends, the minimising answers are a c-competitive algorithm. If not,
the requests that did the lifting trap the algorithm in loops worse than c, and the algorithm's best reply
to them is the next trial.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from itertools import count

import numpy as np

from experiments.exact.graph.mdp import STOP, endless
from experiments.exact.graph.numbering import KeyNumbering, spans, starts
from experiments.exact.limits import TooLarge
from experiments.exact.model.move_tables import MoveTable, common_unit
from experiments.exact.model.rules import Option
from experiments.exact.model.work_graph import SideGraph, Step
from games.core.game import Configuration
from games.core.progress import checkpoint
from games.core.sequences import Array


class Board(ABC):
    """A position is a node of the adversary's graph and the algorithm's configuration."""

    @abstractmethod
    def meet(self, ratio: Fraction, strict: bool) -> Fraction | None:
        """The additive constant with which the algorithm can have this ratio, or None if it cannot.

        Afterwards `reply` does that, or `attack` prevents it.
        """

    @abstractmethod
    def steps(self, node: int) -> Sequence[Step]:
        """The adversary's moves."""

    @abstractmethod
    def attack(self) -> "dict[tuple[int, Configuration], Step]":
        """The adversary's move at each position where it does not stop."""

    @abstractmethod
    def reply(self, node: int, configuration: Configuration, index: int) -> Option | None:
        """The algorithm's answer to the move with this index, at a position that it may be in."""


class TwoPlayerGame(Board):
    """All positions in arrays. A move is followed by a reply."""

    def __init__(self, graph: SideGraph, table: MoveTable, limit: int) -> None:
        self.graph, self.table, n = graph, table, len(table)
        images = np.array([table.images(renaming) for renaming in graph.renamings])
        self.index = KeyNumbering(len(graph) * n)
        self.index(np.zeros(1, dtype=np.int64))
        parts, done, size = [], 0, 0
        while done < self.index.count:
            node, configuration = np.divmod(self.index.keys[done : done + 5_000], n)
            owner, edge = spans(graph.first, node)
            at = configuration[owner], graph.request[edge]
            move, answer = np.nonzero(table.cost[at] < table.infinite)
            after = images[graph.renaming[edge][move], table.target[at][move, answer]]
            target = self.index(graph.target[edge][move].astype(np.int64) * n + after)
            counts = np.bincount(owner, minlength=len(node)), np.bincount(move, minlength=len(edge))
            parts.append((*counts, edge, target, table.cost[at][move, answer]))
            done, size = done + len(node), size + len(target)
            if size > limit:
                raise TooLarge(f"the game has more than {limit:,} moves")
            checkpoint("exploring the game", done, self.index.count)
        moves, replies, self.edge, self.target, self.cost = map(np.concatenate, zip(*parts, strict=True))
        self.first, self.first_reply = starts(moves), starts(replies)
        self.stoppable = graph.stoppable[self.index.keys // n]
        self._moves = self._worth = np.zeros(0, dtype=int)

    def steps(self, node: int) -> list[Step]:
        return self.graph.steps(node)

    def attack(self) -> dict[tuple[int, Configuration], Step]:
        listed, found, waiting = self.table.configurations.keys_in_order, {}, [0]
        seen = {0}
        for done, state in enumerate(waiting):
            if done % 1024 == 0:
                checkpoint("listing the adversary's moves", done, len(waiting))
            if (move := self._moves[state]) != STOP:
                node, configuration = divmod(int(self.index.keys[state]), len(listed))
                found[node, listed[configuration]] = self.graph.step(self.edge[move])
                new = set(self.target[self.first_reply[move] : self.first_reply[move + 1]].tolist()) - seen
                seen |= new
                waiting += new
        return found

    def reply(self, node: int, configuration: Configuration, index: int) -> Option | None:
        table = self.table
        if configuration not in table.configurations:
            return None
        if (state := self.index.get(node * len(table) + table.configurations[configuration])) is None:
            return None
        move = self.first[state] + index
        best = int(np.argmin(self._worth[self.first_reply[move] : self.first_reply[move + 1]]))
        return table.moves(configuration, self.graph.requests[self.graph.request[self.edge[move]]])[best]

    def _weights(self, ratio: Fraction) -> tuple[Array, Fraction, int]:
        """gain − ratio·loss of each reply as a whole number, their unit, and a stand-in for infinity."""
        table = self.table
        ours = table.unit * (1 if table.sign > 0 else ratio)  # a profit is negative in the table
        theirs = [-ratio * cost if table.sign > 0 else cost for cost in self.graph.costs]
        unit = common_unit({ours, *theirs})
        whole = [int(value / unit) for value in theirs]
        # A potential gains one weight a round at most, so no run gets near this.
        huge = (table.largest * int(ours / unit) + max(map(abs, whole), default=0) + 1) << 36
        dtype = np.int64 if huge < 2**61 else object
        paid = np.repeat(np.array(whole, dtype=dtype)[self.graph.cost[self.edge]], np.diff(self.first_reply))
        return self.cost.astype(dtype) * int(ours / unit) + paid, unit, huge

    def meet(self, ratio: Fraction, strict: bool) -> Fraction | None:
        weights, unit, huge = self._weights(ratio)
        potential = np.where(self.stoppable, 0, np.array(-huge, dtype=weights.dtype))
        self._moves = moves = np.full(len(potential), STOP)
        states = np.flatnonzero(np.diff(self.first))
        for round_ in count(1):
            checkpoint("solving the game", round_)
            ahead = potential[self.target]
            worth = np.where(abs(ahead) == huge, ahead, ahead + weights)
            secured = np.minimum.reduceat(worth, self.first_reply[:-1]) if len(worth) else worth
            best = np.maximum.reduceat(secured, self.first[states]) if len(worth) else worth
            rising = best > potential[states]
            if not rising.any():
                if (potential == -huge).any():
                    raise endless()
                self._worth = worth
                return (
                    None
                    if self._trap(moves)[0] or (strict and potential[0] > 0)
                    else int(potential[0]) * unit
                )
            attaining = np.flatnonzero(secured == np.repeat(best, np.diff(self.first)[states]))
            moves[states[rising]] = attaining[np.searchsorted(attaining, self.first[states[rising]])]
            potential[states[rising]] = best[rising]
            if round_ % 8 == 0:
                doomed = self._trap(moves)
                potential[doomed] = huge
                if doomed[0]:
                    return None
        raise AssertionError

    def _trap(self, moves: Array) -> Array:
        """The states from which no replies lead to a state that was never lifted."""
        inside: Array = moves != STOP
        while len(states := np.flatnonzero(inside)):
            checkpoint("looking for a trap", len(states))
            owner, reply = spans(self.first_reply, moves[states])
            if not len(leaking := states[owner[~inside[self.target[reply]]]]):
                break
            inside[leaking] = False
        return inside
