"""The graph of a game's work functions up to symmetry, built on arrays. See docs/theory/work-functions.md."""

from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from experiments.exact.graph.mdp import MDP, Labels
from experiments.exact.graph.numbering import Numbering, starts
from experiments.exact.limits import Limits, TooLarge
from experiments.exact.model.adversary_graph import Step, steps_from
from experiments.exact.model.move_tables import MoveTable
from experiments.exact.model.opponents import Side, too_many_values
from experiments.exact.symmetry.canonical import Canonical
from experiments.exact.symmetry.groups import Group, Permutation
from games.core.game import Context, Request
from games.core.progress import checkpoint
from games.core.sequences import Array

_MOST_BYTES = 600_000_000


class _Arcs(NamedTuple):
    """All moves that serve one request, sorted by the configuration that they lead to."""

    sources: Array
    costs: Array
    targets: Array
    """Each of those configurations once."""
    first: Array
    """Where the moves to each begin."""
    lead: Array
    """By how much one target must be cheaper to dominate another. Never 0, or two could drop each other."""


class WorkGraph:
    """A node is a context and a work function on its support, less its minimum: a row of `values`.

    `graph` is an adversary's graph, in which a request costs the rise of the minimum.
    """

    def __init__(self, table: MoveTable, limits: Limits, group: Group | None = None) -> None:
        self.table, self.rules, self.limits = table, table.rules, limits
        self.group = table.symmetry.group if group is None else group
        self.contexts = Numbering(table.within)
        self._later = np.array(
            [[self._after(context, request) for request in table.requests] for context in table.within]
        )
        self._context_images: dict[Permutation, Array] = {}
        self._renamings = Numbering([()])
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

    def steps(self, node: int) -> list[Step]:
        """The moves from a node."""
        return steps_from(self.graph, node)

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
        """Breadth first as in `explore`, but a block of rows at a time, which is a hundred times faster."""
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
        costs = Numbering([*map(table.amount, rises), 0])
        nothing = np.broadcast_to(0, target.shape)
        self.graph = MDP(
            first=starts(counts),
            numerator=np.broadcast_to(costs[0], target.shape),
            denominator=cost.astype(np.int32),
            target=target,
            first_outcome=None,
            probability=None,
            stoppable=np.array([self.rules.may_stop(context) for context in table.within])[self.context],
            numbers=costs.keys_in_order,
            labels=(
                Labels(request, table.requests.keys_in_order),
                Labels(nothing, [None]),
                Labels(renaming, self._renamings.keys_in_order),
            ),
        )

    @cached_property
    def _arcs(self) -> list[_Arcs]:
        table, found = self.table, []
        for request in range(len(table.requests)):
            checkpoint()
            source, answer = np.nonzero(table.cost[:, request] < table.infinite)
            order = np.argsort(table.target[source, request, answer], kind="stable")
            source, answer = source[order], answer[order]
            targets, first = np.unique(table.target[source, request, answer], return_index=True)
            lead = np.maximum(table.distances[np.ix_(targets, targets)], 1)
            lead[lead >= table.infinite] = 2 * table.infinite
            found.append(_Arcs(source, table.cost[source, request, answer], targets, first, lead))
        return found

    def _successors(self, batch: Array) -> tuple[Array, Array, Array, Array]:
        """For each row and then each legal request: the row, the request, the rise and the new row."""
        infinite, n = self.table.infinite, len(self.table)
        later = self._later[batch[:, n].astype(np.intp)]
        source, request = np.nonzero(later >= 0)
        rows = np.full((len(source), n + 1), infinite, dtype=batch.dtype)
        rows[:, n], rise = later[source, request], np.zeros(len(source), dtype=batch.dtype)
        for number in np.unique(request).tolist():
            checkpoint()
            origin, cost, targets, begin, lead = self._arcs[number]
            places = np.flatnonzero(request == number)
            before = batch[source[places]].T[origin]
            values = np.where(before < infinite, before + cost[:, None], 2 * infinite)
            values = np.minimum.reduceat(values, begin)
            rise[places] = least = values.min(axis=0)
            kept = values < 2 * infinite
            values = np.where(kept, values - least, infinite)
            if (values[kept] >= infinite).any():
                raise too_many_values(self.rules.game, self.limits.values)
            # Drop each configuration that another one dominates.
            for better in np.flatnonzero(kept.any(axis=1)).tolist():
                kept &= values[better] + lead[better, :, None] > values
            rows[places[:, None], targets] = np.where(kept, values, infinite).T
        return source, request.astype(np.int32), rise, rows

    def _canonical(self, rows: Array) -> tuple[Array, Array]:
        """For each row the number of a renaming, and the row in those names, which stands for its orbit."""
        if not self.group.generators or not len(rows):
            return np.zeros(len(rows), dtype=np.int32), rows
        n = len(self.table)
        values, contexts = rows[:, :n], rows[:, n].astype(np.intp)
        chosen, which = self._chooser.renamings(values, values < self.table.infinite, contexts)
        renamed = np.empty_like(rows)
        np.put_along_axis(renamed, np.array(list(map(self.table.images, chosen)))[which], values, axis=1)
        renamed[:, n] = np.array(list(map(self.context_images, chosen)))[which, contexts]
        return np.array([self._renamings[each] for each in chosen], dtype=np.int32)[which], renamed

    @cached_property
    def _chooser(self) -> Canonical:
        return Canonical(self.group, self.table.images, self.context_images)


def _keys(rows: Array) -> list[Any]:
    if rows.dtype == object:
        return list(map(tuple, rows.tolist()))
    keys: list[bytes] = np.ascontiguousarray(rows).view(f"V{rows.shape[1] * rows.itemsize}").ravel().tolist()
    return keys
