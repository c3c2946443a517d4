"""The model of a game whose pages are all alike, up to every renaming: the full symmetric group's fast case.

Each side runs once for each of its own shapes. A state is the two shapes, and which of the algorithm's pages
the adversary's are. Pages that neither side remembers are all alike, so one of them stands for the rest,
whether they are few or unlimited.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

from experiments.exact.limits import Limits, TooLarge
from experiments.exact.model.automaton import Machine
from experiments.exact.model.model import Action, Kind, Model, ModelState, Node, Successor
from experiments.exact.model.opponents import Holding, Opponent, Side
from experiments.exact.model.rules import Rational
from experiments.exact.pages.canonical_forms import Shapes, completed
from experiments.exact.pages.labelled import pages_in, relabel
from experiments.exact.symmetry.groups import (
    Permutation,
    image,
    interchangeable,
    inverse,
    swap,
    then,
    trimmed,
)
from games.core.described import name_of
from games.core.errors import LimitError
from games.core.game import Context, oriented
from games.core.state.snapshot import Frozen

PAGES = "pages"
MOST_PAGES = 200


class Overlap(NamedTuple):
    """The algorithm's shape has the pages 0, 1, ..., and the adversary's page i is `pages[i]`."""

    ours: int
    theirs: int
    pages: tuple[int, ...]
    context: Context


class PageModel(Model):
    """Requests are listed up to the swaps that leave a state as it is."""

    symmetry = PAGES

    def __init__(self, kind: Kind, machine: Machine, opponent: Opponent, limits: Limits) -> None:
        super().__init__(kind, machine, opponent)
        self._most_shapes = min(limits.side_states, limits.distributions if self.mixed else math.inf)
        self._count = (
            math.inf if self.game.requests is None and not self.rules.confined else len(self.rules.requests)
        )
        self._ours, self._theirs = Shapes(), Shapes()
        self._our_step, self._their_step = cache(self._run_ours), cache(self._run_theirs)
        self._choices = lru_cache(1 << 17)(self._list_choices)
        self._tidy = lru_cache(1 << 20)(self._tidy_pages)
        self._holding = lru_cache(1 << 17)(self._real_holding)
        self._unshaped = lru_cache(1 << 17)(self._real_outcome)
        self._renaming = lru_cache(1 << 18)(self._whole_renaming)
        if len(self.algorithm.starts) == 1:
            self.start, self.first_renaming = self._settle(self.start)

    def node(self, state: ModelState) -> Node:
        if type(state) is Node:
            return state
        holding = self._holding(state.theirs, state.pages)
        return Node(self._ours.listed[state.ours].value, Side(state.context, holding))

    def _real_holding(self, theirs: int, pages: tuple[int, ...]) -> Holding:
        (holding,) = relabel(self._theirs.listed[theirs].value, pages)
        return holding

    def _real_outcome(self, after: int, names: Permutation, swapped: Permutation) -> Frozen:
        """An outcome of `_run_ours` in the names of the state that it came from."""
        return relabel(self._ours.listed[after].value, inverse(then(swapped, names)))

    def moves(
        self, state: ModelState
    ) -> Iterator[tuple[Rational, Rational, Sequence[tuple[Rational, Overlap]]]]:
        if type(state) is Node:
            starts = self.algorithm.starts
            yield 0, 0, [(chance, self._settle(Node(after, state.side))[0]) for chance, after in starts]
            return
        ours, theirs, pages, context = state
        tidy, maximise = self._tidy, self.game.maximise
        for _, page, later, paid, shape, held in self._choices(
            self._ours.listed[ours].cell, theirs, pages, context
        ):
            cost, outcomes = self._our_step(ours, page)
            successors = [
                (chance, Overlap(after, shape, tidy(names, cell, shape, held)[0], later))
                for chance, after, names, cell in outcomes
            ]
            yield (paid, cost, successors) if maximise else (cost, paid, successors)

    def actions(self, state: ModelState) -> Iterator[Action]:
        if type(state) is Node:
            nodes = [(chance, Node(after, state.side)) for chance, after in self.algorithm.starts]
            yield Action(None, 0, 0, [Successor(p, node, self._settle(node)[1]) for p, node in nodes])
            return
        ours, theirs, pages, context = state
        cells = self._ours.listed[ours].cell
        for request, page, later, paid, shape, held in self._choices(cells, theirs, pages, context):
            cost, outcomes = self._our_step(ours, page)
            swapped, successors = swap(request, page), []
            side = Side(later, self._holding(shape, tuple([image(swapped, each) for each in held])))
            for chance, after, names, cell in outcomes:
                renaming = then(swapped, self._renaming(names, cell, shape, held))
                node = Node(self._unshaped(after, names, swapped), side)
                successors.append(Successor(chance, node, renaming))
            yield Action(request, *oriented(self.game, cost, paid), successors)

    def listed_actions(self, state: ModelState) -> Iterator[tuple[int, Action, Sequence[int]]]:
        if type(state) is Node:
            yield from super().listed_actions(state)
            return
        # Each side ran in the names of its own shape, where answers and outcomes may come in another order.
        actions, (ours, side) = list(self.actions(state)), self.node(state)
        offsets = {(*action[:3], action.successors[0].node.side): i for i, action in enumerate(actions)}
        for move in self.opponent.each_move(side, dict.fromkeys(action.request for action in actions)):
            cost, outcomes = self.algorithm.step(ours, move.request)
            offset = offsets[move.request, *oriented(self.game, cost, move.cost), move.side]
            successors = actions[offset].successors
            places = {successor.node.ours: index for index, successor in enumerate(successors)}
            order = [places[after] for _, after in outcomes]
            yield offset, actions[offset]._replace(successors=[successors[index] for index in order]), order

    def in_order(self, requests: Sequence[int]) -> list[int]:
        """The same sequence, with pages that are alike at the start first coming in ascending order."""
        start = self.algorithm.start, self.opponent.start.holding
        pages = range(max([*requests, *pages_in(start)], default=-1) + 1)
        renaming: dict[int, int] = {}
        for cell in interchangeable(pages, lambda by: relabel(start, by) == start):
            renaming.update(zip(dict.fromkeys(page for page in requests if page in cell), cell, strict=False))
        return [renaming[page] for page in requests]

    def may_stop(self, state: ModelState) -> bool:
        return self.rules.may_stop(state.side.context if type(state) is Node else state.context)

    def _settle(self, node: Node) -> tuple[Overlap, Permutation]:
        """The state that stands for a node, and the renaming that leads there."""
        ours, named = self._ours(node.ours)
        theirs, held = self._theirs((node.side.holding,))
        frame = inverse(completed(named)), self._ours.listed[ours].cell, theirs, held
        return Overlap(ours, theirs, self._tidy(*frame)[0], node.side.context), self._renaming(*frame)

    def _run_ours(
        self, ours: int, page: int
    ) -> tuple[Rational, list[tuple[Rational, int, Permutation, tuple[int, ...]]]]:
        """The cost, and each outcome's chance, shape, renaming into that shape, and cells."""
        shape = self._ours.listed[ours]
        cost, outcomes = self.algorithm.transition(shape.value, page)
        if len(self._ours.listed) > self._most_shapes:
            what = "distributions over the algorithm's states" if self.mixed else "states of the algorithm"
            limit = "max_distributions" if self.mixed else "max_states"
            raise TooLarge(f"up to symmetry there are more than {self._most_shapes:,} {what}", limit=limit)
        found = []
        for chance, after in outcomes:
            number, named = self._ours(after)
            if len(named) > MOST_PAGES and self.game.requests is None:
                raise self._hoarding(after)
            found.append((chance, number, inverse(completed(named)), self._ours.listed[number].cell))
        return cost, found

    def _run_theirs(
        self, theirs: int, page: int, context: Context
    ) -> list[tuple[Context, Rational, int, tuple[int, ...]]]:
        (holding,) = self._theirs.listed[theirs].value
        moves = self.opponent.each_move(Side(context, holding), [page])
        return [(move.side.context, move.cost, *self._theirs((move.side.holding,))) for move in moves]

    def _list_choices(
        self, cell: tuple[int, ...], theirs: int, pages: tuple[int, ...], context: Context
    ) -> list[tuple[int, int, Context, Rational, int, tuple[int, ...]]]:
        """Each move as: the request; the first page of its cell, which is swapped with it so that the
        algorithm sees only that one; the next context; the adversary's cost; its next shape and pages."""
        their_cell, known = self._theirs.listed[theirs].cell, len(cell)
        place = {page: index for index, page in enumerate(pages)}
        kinds: dict[tuple[int, int], int] = {}
        for request in range(int(min(max(known, max(pages, default=-1) + 1) + 1, self._count))):
            ours = cell[request] if request < known else known
            kinds.setdefault((ours, their_cell[place[request]] if request in place else -1), request)
        choices = []
        for (page, _), request in kinds.items():
            swapped = [page if p == request else request if p == page else p for p in (*pages, request)]
            for later, paid, shape, held in self._their_step(theirs, place.get(request, len(pages)), context):
                choices.append((request, page, later, paid, shape, tuple([swapped[i] for i in held])))
        return choices

    def _tidy_pages(
        self, names: Permutation, cell: tuple[int, ...], theirs: int, held: tuple[int, ...]
    ) -> tuple[tuple[int, ...], list[int]]:
        """The adversary's pages after the algorithm's renaming, as the first of their cells; and each as it
        was just before that, in the same order."""
        known, their_cell = len(cell), self._theirs.listed[theirs].cell
        renamed = [names[page] if page < len(names) else page for page in held]
        ranked = sorted(
            zip(their_cell, [cell[p] if p < known else known for p in renamed], renamed, strict=True)
        )
        taken, tidied = [0] * (known + 1), []
        for _, first, _ in ranked:
            tidied.append(first + taken[first])
            taken[first] += 1
        return tuple(tidied), [page for _, _, page in ranked]

    def _whole_renaming(
        self, names: Permutation, cell: tuple[int, ...], theirs: int, held: tuple[int, ...]
    ) -> Permutation:
        """The whole of the renaming that `_tidy_pages` stands for."""
        tidied, before = self._tidy(names, cell, theirs, held)
        moved, known = dict(zip(before, tidied, strict=True)), len(cell)
        taken = Counter(cell[page] if page < known else known for page in before)
        for page in range(max(known, max(before, default=-1) + 1)):
            if page not in moved:
                first = cell[page] if page < known else known
                moved[page] = first + taken[first]
                taken[first] += 1
        return then(names, trimmed(moved[page] for page in range(len(moved))))

    def _hoarding(self, ours: Any) -> LimitError:
        state = (
            max((state for state, _ in ours), key=lambda state: len(pages_in(state))) if self.mixed else ours
        )
        name = max(state[0], key=lambda pair: len(pages_in(pair[1])), default=("",))[0]
        return LimitError(
            f"{name_of(self.machine.algorithm)} can remember more than {MOST_PAGES} pages, most of them "
            f"in the attribute {name!r}, so on unlimited pages its states seem to be infinitely many. "
            "Bound what it remembers, or give the game a number of pages."
        )
