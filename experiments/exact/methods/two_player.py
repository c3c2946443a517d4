"""The best ratio against adaptive offline, which is the deterministic one, and against adaptive online.

See docs/theory/ratio-games.md, and for teams docs/theory/lower-bounds.md.
"""

import contextlib
import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import islice
from typing import Any

from experiments.exact.certificates.certificate import Certificate
from experiments.exact.certificates.check import Graph
from experiments.exact.graph.mdp import Endless
from experiments.exact.lazy import Unfolding
from experiments.exact.limits import UNLIMITED, TooLarge
from experiments.exact.methods.boards import ArrayBoard, Board, SearchedBoard
from experiments.exact.methods.bounds import Bounds, Upper
from experiments.exact.methods.models import of_table
from experiments.exact.methods.replies import lower_bound
from experiments.exact.model.adversary_graph import Step, adversary_graph
from experiments.exact.model.best_response import Draw, Strategy, best_response
from experiments.exact.model.dominance import Distances
from experiments.exact.model.guards import probes
from experiments.exact.model.model import Kind
from experiments.exact.model.move_tables import Tables
from experiments.exact.model.opponents import Team, WorkFunctions
from experiments.exact.model.rules import Rules
from experiments.exact.model.symmetry import Names, Symmetry
from experiments.exact.model.work_graph import WorkGraph
from experiments.exact.players.table import Renamings, TableAlgorithm, TableRules
from experiments.exact.solvers.minimax import TooDeep
from experiments.exact.symmetry.groups import Permutation
from games.core.game import Configuration, Request
from games.core.players import ADAPTIVE_OFFLINE

_MOST_STEPS = 9
_NAME = "the best deterministic algorithm"


def always_ends(rules: Rules) -> bool:
    """Whether a random sequence soon comes to an end. That all do is for the search to find out."""
    return any(request is None for request in islice(probes(rules), 250))


def deterministic(tables: Tables, work: Callable[[], WorkGraph], best: Bounds) -> None:
    """Offer both bounds. They meet unless a limit is hit."""
    rules, symmetry, limits = tables.rules, tables.symmetry, best.question.limits
    if best.question.strict and always_ends(rules):
        with contextlib.suppress(TooDeep):
            if symmetry.generators and tables.theirs_if_small and tables.ours:
                board = SearchedBoard(
                    rules, work().steps, work().graph.stoppable.__getitem__, limits.positions
                )
                return _play(board, tables, Distances(rules, tables.theirs), best)
            distances = Distances(rules)
            board = SearchedBoard.of(WorkFunctions(distances), limits.positions)
            return _play(board, Tables(rules, Symmetry(rules, used=False)), distances, best)
    whole = ArrayBoard(work().graph, tables.ours, limits.game_moves)
    return _play(whole, tables, Distances(rules, tables.theirs), best)


def _play(board: Board, tables: Tables, distances: Distances, best: Bounds) -> None:
    symmetry, strict = tables.symmetry, best.question.strict
    kind = symmetry.kind_in_use
    note = "The ratio is the value of the two-player game."
    met = _value(board, tables, best, note, distance=distances.source, renaming=kind)
    if met is None:
        return
    table = TableAlgorithm(
        tables.rules.game, _rules(board, symmetry), _NAME, _renamings(board) if kind else None
    )

    def certify(lower: Callable[[], Graph]) -> Certificate:
        found = of_table(Kind.WORK_FUNCTIONS, tables, table, UNLIMITED, strict, lambda: distances)
        return found.certificate(ADAPTIVE_OFFLINE, lower=lower)

    note = "The algorithm is the best deterministic one."
    best.offer(Upper(ratio=best.low, additive=met, algorithm=table, certify=certify, notes=(note,)))


def _value(board: Board, tables: Tables, best: Bounds, note: str, **about: Any) -> Fraction | None:
    """Raise the lower bound until the algorithm can meet it, and return the constant with which it does."""
    strict = best.question.strict
    while (ratio := best.low) != math.inf and not best.closed:
        if (met := board.meet(Fraction(ratio), strict)) is not None:
            return met
        moves = board.requesting()

        def draws(
            node: int, where: Configuration, moves: dict[tuple[int, Configuration], Step] = moves
        ) -> list[Draw]:
            return [Draw(1, moves[node, where])] if (node, where) in moves else []

        strategy = Strategy(draws=draws, oblivious=False, names=tables.symmetry, **about)
        best.offer(lower_bound(tables.rules, best_response(tables.rules, strategy, strict, math.inf), note))
        if best.low == ratio:
            raise AssertionError("a strategy that beats a ratio has a larger one")
    return None


def _rules(board: Board, names: Names) -> TableRules:
    game, steps = (
        names.game,
        cache(lambda node: {step.request: (i, step) for i, step in enumerate(board.steps(node))}),
    )

    def rule(key: tuple[int, Configuration, Request]) -> Any:
        node, where, request = key
        if request not in steps(node):
            return None
        index, step = steps(node)[request]
        option = board.answer(node, where, index)
        return option and ((1, option.answer, step.target),)

    def following(key: tuple[int, Configuration, Request], options: Any) -> Iterable[Any]:
        node, where, request = key
        ((_, answer, target),) = options
        after = names.ours(steps(node)[request][1].renaming, game.move(where, request, answer)[0])
        return ((target, after, later) for later in steps(target))

    return Unfolding(rule, [(0, game.initial, request) for request in steps(0)], following)


def _renamings(board: Board) -> Renamings:
    steps = cache(lambda node: {step.request: step for step in board.steps(node)})

    def renaming(key: tuple[int, Request]) -> Permutation | None:
        step: Step | None = steps(key[0]).get(key[1])
        return step.renaming if step else None

    def following(key: tuple[int, Request], _: Permutation) -> Iterable[tuple[int, Request]]:
        target = steps(key[0])[key[1]].target
        return ((target, request) for request in steps(target))

    return Unfolding(renaming, [(0, request) for request in steps(0)], following)


def short_sequences(best: Bounds) -> None:
    """Lower bounds on a strict ratio, from adversaries that may make only 1, 2, 3, ... requests."""
    for steps in range(1, _MOST_STEPS):
        rules = Rules(best.question.rules.game, steps=steps)
        part, distances = Bounds(replace(best.question, rules=rules)), Distances(rules)
        part.offer(best.lower)
        board = SearchedBoard.of(WorkFunctions(distances), best.question.limits.positions)
        note = f"The adversary makes at most {steps} requests."
        try:
            with contextlib.suppress(Endless):  # the sequence may not end so soon
                _value(
                    board, Tables(rules, Symmetry(rules, used=False)), part, note, distance=distances.source
                )
        finally:
            best.offer(part.lower)
        if best.closed:
            return


class Teams:
    """Lower bounds against adaptive online, from adversaries that hide among ever more of their kind."""

    def __init__(self, rules: Rules) -> None:
        self._tables = Tables(rules, Symmetry(rules, used=False))
        self._size, self._spent = 1, 0.0

    def offer(self, budget: float, best: Bounds) -> None:
        """Go on to larger teams, until all together have had this many moves."""
        while not best.closed:
            if (left := budget - self._spent) <= 0:
                raise TooLarge(
                    f"no adversary with up to {self._size - 1} ways to answer reaches the upper bound"
                )
            graph, _ = adversary_graph(
                Team(self._tables.rules, self._size), int(left), int(left), answers=True
            )
            board = ArrayBoard(graph, self._tables.ours, int(10 * left))
            note = f"The adversary secretly draws one of {self._size} ways to answer."
            _value(board, self._tables, best, note, team=self._size)
            self._spent += board.size / 10 + len(graph.target) + 100 * self._size
            self._size += 1
