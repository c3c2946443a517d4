"""The graph of a game's work functions up to symmetry, built on arrays."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from experiments.exact.graph.numbering import Numbering, starts
from experiments.exact.limits import Limits, TooLarge
from experiments.exact.model.move_tables import MoveTable
from experiments.exact.model.opponents import Opponent, Side, too_many_values
from experiments.exact.model.rules import Rational
from experiments.exact.symmetry.groups import Group, Listed, Permutation, Young, trimmed
from games.core.game import Answer, Context, Request
from games.core.progress import checkpoint
from games.core.sequences import Array

_MOST_BYTES = 600_000_000


class Step(NamedTuple):
    """A move of the adversary: afterwards everything is renamed, and it is at the node `target`."""

    request: Request
    answer: Answer
    cost: Rational
    renaming: Permutation
    target: int


@dataclass
class SideGraph:
    """The adversary's side of a game. Node 0 is the start, and node n has the edges first[n]..first[n+1]-1.

    `request`, `cost` and `renaming` hold indices into `requests`, `costs` and `renamings`.
    """

    first: Array
    request: Array
    cost: Array
    renaming: Array
    target: Array
    stoppable: Array
    requests: list[Request]
    costs: list[Rational]
    renamings: list[Permutation]
    answers: list[Answer] | None = None

    def __len__(self) -> int:
        return len(self.stoppable)

    def edges(self, node: int) -> range:
        """The edges that leave a node."""
        return range(self.first[node], self.first[node + 1])

    def steps(self, node: int) -> list[Step]:
        """Those in the game's own terms."""
        return list(map(self.step, self.edges(node)))

    def step(self, edge: int) -> Step:
        """One edge."""
        return Step(
            request=self.requests[self.request[edge]],
            answer=self.answers[edge] if self.answers else None,
            cost=self.costs[self.cost[edge]],
            renaming=self.renamings[self.renaming[edge]],
            target=int(self.target[edge]),
        )


def side_graph(opponent: Opponent, most_nodes: int, most_edges: int) -> tuple[SideGraph, list[Side]]:
    """The graph of any opponent, one move at a time and without symmetry, with the side at each node."""
    sides, requests, costs = Numbering([opponent.start]), Numbering(opponent.rules.requests), Numbering()
    counts, answers = [], []
    rows: list[tuple[int, int, int]] = []
    for done, side in enumerate(sides.keys_in_order):
        before = len(rows)
        for move in opponent.each_move(side):
            rows.append((requests[move.request], costs[move.cost], sides[move.side]))
            answers.append(move.answer)
            if len(sides) > most_nodes:
                raise TooLarge(f"there are more than {most_nodes:,} states of the adversary")
            if len(rows) + opponent.effort > most_edges:
                raise TooLarge(f"the states of the adversary have more than {most_edges:,} moves")
            if len(rows) % 256 == 0:
                checkpoint("exploring the adversary's side", done, len(sides))
        counts.append(len(rows) - before)
    request, cost, target = np.array(rows, dtype=np.int32).reshape(-1, 3).T.copy()
    graph = SideGraph(
        first=starts(np.array(counts)),
        request=request,
        cost=cost,
        renaming=np.zeros_like(target),
        target=target,
        stoppable=np.array([opponent.rules.may_stop(side.context) for side in sides]),
        requests=requests.keys_in_order,
        costs=costs.keys_in_order,
        renamings=[()],
        answers=answers,
    )
    return graph, sides.keys_in_order


class WorkGraph:
    """A node is a context and a work function on its support, less its minimum: a row of `values`."""

    def __init__(self, table: MoveTable, limits: Limits, group: Group | None = None) -> None:
        self.table, self.rules, self.limits = table, table.rules, limits
        self.group = table.symmetry.group if group is None else group
        self.contexts = Numbering(table.within)
        self._later = np.array(
            [[self._after(context, request) for request in table.requests] for context in table.within]
        )
        self._context_images: dict[Permutation, Array] = {}
        self._renamings = Numbering([()])
        self._noise = np.random.default_rng(0)  # for hashes: any numbers would give the same ratio
        self._explore()

    def _after(self, context: Context, request: Request) -> int:
        following = self.rules.following(context)
        return self.contexts[following[request]] if request in following else -1

    def side(self, node: int) -> Side:
        """A node in the game's own terms."""
        table, row = self.table, self.values[node]
        listed = table.configurations.keys_in_order
        held = ((listed[c], Fraction(table.amount(row[c]))) for c in np.flatnonzero(row < table.infinite))
        return Side(self.contexts.keys_in_order[self.context[node]], frozenset(held))

    def stabiliser(self, node: int) -> Group:
        """The symmetries that leave a node as it is."""
        return self.group.where(lambda by: self.keeps(by, node))

    def keeps(self, permutation: Permutation, node: int) -> bool:
        """Whether a renaming leaves a node as it is."""
        row, context = self.values[node], self.context[node]
        same_context = self.context_images(permutation)[context] == context
        return bool(same_context and np.array_equal(row[self.table.images(permutation)], row))

    def context_images(self, permutation: Permutation) -> Array:
        """The number of each context after a renaming."""
        if permutation not in self._context_images:
            renamed = (self.table.symmetry.context(permutation, context) for context in self.table.within)
            self._context_images[permutation] = np.array([self.contexts[context] for context in renamed])
        return self._context_images[permutation]

    def _explore(self) -> None:
        table, n = self.table, len(self.table)
        first = np.full((1, n + 1), table.infinite, dtype=table.dtype)
        first[0, 0] = first[0, n] = 0  # the last column is the context
        nodes, blocks, parts, amounts = Numbering(_keys(first)), [first], [], set[int]()
        size = max(min(2_000_000 // n**2, 2_000), 8)
        batches = (block[low : low + size] for block in blocks for low in range(0, len(block), size))
        done, edges = 0, 0
        for batch in batches:
            source, request, rise, rows = self._successors(batch)
            renaming, rows = self._canonical(rows)
            before = len(nodes)
            target = np.fromiter(map(nodes.__getitem__, _keys(rows)), np.int32, len(rows))
            numbers, places = np.unique(target, return_index=True)
            if len(new := rows[places[numbers >= before]]):
                blocks.append(new)
                amounts.update(np.unique(new[:, :n]).tolist())
            parts.append((np.bincount(source, minlength=len(batch)), request, rise, renaming, target))
            done, edges = done + len(batch), edges + len(target)
            if len(amounts) > self.limits.values + 1:
                raise too_many_values(self.rules.game, self.limits.values)
            if len(nodes) > (
                most := min(self.limits.work_functions, _MOST_BYTES // (2 * first.nbytes + 200))
            ):
                raise TooLarge(f"there are more than {most:,} work functions")
            if edges > self.limits.work_function_moves:
                raise TooLarge(f"the work functions have more than {self.limits.work_function_moves:,} moves")
            checkpoint("exploring work functions", done, len(nodes))
        rows = np.concatenate(blocks)
        self.values, self.context = rows[:, :n], rows[:, n].astype(np.int32)
        counts, request, rise, renaming, target = map(np.concatenate, zip(*parts, strict=True))
        rises, cost = np.unique(rise, return_inverse=True)
        self.graph = SideGraph(
            first=starts(counts),
            request=request,
            cost=cost.astype(np.int32),
            renaming=renaming,
            target=target,
            stoppable=np.array([self.rules.may_stop(context) for context in table.within])[self.context],
            requests=table.requests.keys_in_order,
            costs=list(map(table.amount, rises)),
            renamings=self._renamings.keys_in_order,
        )

    @cached_property
    def _arcs(self) -> list[tuple[Array, Array, Array, Array, Array]]:
        """For each request: its moves' sources and costs by target, where each target's begin, the targets,
        and by how much one of those must lead to make another hopeless."""
        table, found = self.table, []
        for request in range(len(table.requests)):
            source, answer = np.nonzero(table.cost[:, request] < table.infinite)
            order = np.argsort(table.target[source, request, answer], kind="stable")
            source, answer = source[order], answer[order]
            targets, begin = np.unique(table.target[source, request, answer], return_index=True)
            lead = np.maximum(table.distances[np.ix_(targets, targets)], 1)
            lead[lead >= table.infinite] = 2 * table.infinite
            found.append((source, table.cost[source, request, answer], begin, targets, lead))
        return found

    def _successors(self, batch: Array) -> tuple[Array, Array, Array, Array]:
        """For each row and then each legal request: the row, the request, the rise and the new row."""
        infinite, n = self.table.infinite, len(self.table)
        later = self._later[batch[:, n].astype(np.intp)]
        source, request = np.nonzero(later >= 0)
        rows = np.full((len(source), n + 1), infinite, dtype=batch.dtype)
        rows[:, n], rise = later[source, request], np.zeros(len(source), dtype=batch.dtype)
        for number in np.unique(request).tolist():
            origin, cost, begin, targets, lead = self._arcs[number]
            places = np.flatnonzero(request == number)
            before = batch[source[places]].T[origin]
            values = np.where(before < infinite, before + cost[:, None], 2 * infinite)
            values = np.minimum.reduceat(values, begin)
            rise[places] = least = values.min(axis=0)
            kept = values < 2 * infinite
            values = np.where(kept, values - least, infinite)
            if (values[kept] >= infinite).any():
                raise too_many_values(self.rules.game, self.limits.values)
            for better in np.flatnonzero(kept.any(axis=1)).tolist():
                kept &= values[better] + lead[better, :, None] > values
            rows[places[:, None], targets] = np.where(kept, values, infinite).T
        return source, request.astype(np.int32), rise, rows

    def _canonical(self, rows: Array) -> tuple[Array, Array]:
        """For each row a renaming, by its number, that takes it to the one that stands for its orbit."""
        if not self.group.generators or not len(rows):
            return np.zeros(len(rows), dtype=np.int32), rows
        n = len(self.table)
        context = rows[:, n].astype(np.intp)
        # Small whole numbers, so that doubles add them exactly.
        shades = np.where(rows[:, :n] < self.table.infinite, rows[:, :n] % 4093, 4093).astype(np.int64)
        by_configuration, by_context, shade = self._hashes
        scores = shade[shades] @ by_configuration + by_context[context]
        if isinstance(self.group, Listed):
            distinct, which = np.unique(scores.argmin(axis=1), return_inverse=True)
            chosen = [self.group.elements[index] for index in distinct]
        else:
            assert isinstance(self.group, Young)
            orders = np.empty(scores.shape, dtype=np.intp)
            for cell in map(np.array, self.group.cells):
                orders[:, cell] = cell[np.argsort(np.argsort(scores[:, cell], kind="stable"), kind="stable")]
            distinct, which = np.unique(orders, axis=0, return_inverse=True)
            chosen = list(map(trimmed, distinct.tolist()))
        which, renamed = which.reshape(-1), np.empty_like(rows)
        np.put_along_axis(renamed, np.array(list(map(self.table.images, chosen)))[which], rows[:, :n], axis=1)
        renamed[:, n] = np.array(list(map(self.context_images, chosen)))[which, context]
        return np.array([self._renamings[each] for each in chosen], dtype=np.int32)[which], renamed

    @cached_property
    def _hashes(self) -> tuple[Array, Array, Array]:
        """Weights that give a row one score for each listed element, or one colour for each name."""
        shade = self._noise.integers(1, 2**14, 4094).astype(float)
        return self._weights(self.table.images), self._weights(self.context_images), shade

    def _weights(self, images: Any) -> Array:
        count = len(images(()))
        if isinstance(self.group, Listed):
            noise = self._noise.integers(0, 2**26, count).astype(float)
            return np.array([noise[images(element)] for element in self.group.elements]).T
        assert isinstance(self.group, Young)
        # A name's part in a configuration is the orbit of that pair, whatever a configuration may look like.
        names = sum(map(len, self.group.cells))
        orbit = np.arange(count * names).reshape(count, names)
        moves = [np.ix_(images(by), [*by, *range(len(by), names)]) for by in self.group.generators]
        while any((orbit[move] != orbit).any() for move in moves):
            for move in moves:
                orbit = np.minimum(orbit, orbit[move])
        return self._noise.integers(0, 2**26, orbit.size).astype(float)[orbit]


def _keys(rows: Array) -> list[Any]:
    if rows.dtype == object:
        return list(map(tuple, rows.tolist()))
    keys: list[bytes] = np.ascontiguousarray(rows).view(f"V{rows.shape[1] * rows.itemsize}").ravel().tolist()
    return keys
