"""Building a model's arena from its two sides.

The algorithm's code runs once for each of its own states, and the opponent's once for each of its own.
Their product, which is far larger, is searched with arrays.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from experiments.exact.graph.mdp import Arena, Listed, explore
from experiments.exact.graph.numbering import KeyNumbering, Numbering, spans, starts
from experiments.exact.limits import Limits, TooLarge
from experiments.exact.model.automaton import Machine
from experiments.exact.model.model import Model, Node
from experiments.exact.model.opponents import Side
from experiments.exact.model.work_graph import SideGraph
from games.core.game import Context
from games.core.progress import checkpoint
from games.core.sequences import Array

_CHUNK = 1_000_000
_BEFORE = "before the coins of start"


@dataclass
class Factors:
    """The two sides. Our state is (context, the algorithm's part), with an action for each request."""

    model: Model
    ours: Arena
    our_states: list[tuple[Context, Any]]
    theirs: SideGraph
    side: Callable[[int], Side]

    @staticmethod
    def of(
        model: Model, limits: Limits, theirs: Callable[[], tuple[SideGraph, Callable[[int], Side]]]
    ) -> "Factors":
        """Explore the algorithm, and then call `theirs` for the adversary's graph and each node's side."""
        rules, algorithm = model.rules, model.algorithm
        tossing = len(algorithm.starts) > 1

        def steps(state: tuple[Context, Any]) -> list[Listed]:
            context, ours = state
            if context is _BEFORE:
                return [(0, 0, [(chance, (rules.opening, after)) for chance, after in algorithm.starts])]
            following = rules.following(context)
            return [
                (
                    cost,
                    0,
                    ((1, (later, ahead[0][1])),)
                    if len(ahead) == 1
                    else [(p, (later, to)) for p, to in ahead],
                )
                for later, (cost, ahead) in zip(
                    following.values(), algorithm.transitions(ours, following), strict=True
                )
            ]

        plain = isinstance(algorithm, Machine)
        limit = limits.side_states if plain else min(limits.side_states, limits.distributions)
        what = "states of the algorithm" if plain else "distributions over the algorithm's states"
        with naming_attribute(lambda state: state[1] if plain else None):
            first = _BEFORE if tossing else rules.opening, algorithm.start
            ours, states = explore(
                first,
                steps,
                limit,
                what=what,
                max_outcomes=limits.algorithm_moves,
                argument="max_states" if plain else "max_distributions",
            )
        graph, side = theirs()
        if tossing:
            return Factors(
                model, ours, states.keys_in_order, _delayed(graph), lambda node: side(max(node - 1, 0))
            )
        return Factors(model, ours, states.keys_in_order, graph, side)

    @cached_property
    def slot(self) -> Array:
        """For each of their edges, which action of our state answers its request."""
        graph = self.theirs
        first = np.repeat(graph.first[:-1], np.diff(graph.first))
        changes = np.cumsum(np.diff(graph.request, prepend=-1) != 0)
        slots: Array = (changes - changes[first]).astype(np.int32)
        return slots

    @cached_property
    def numbers(self) -> Numbering:
        """Both sides' costs and our chances."""
        return Numbering([*self.ours.numbers, *self.theirs.costs])

    @cached_property
    def costs(self) -> tuple[Array, Array]:
        """Those of our actions and of their edges, as small indices into `numbers`."""
        code = np.min_scalar_type(len(self.numbers))
        theirs = np.array([self.numbers[cost] for cost in self.theirs.costs], dtype=code)
        return self.ours.gain.astype(code), theirs[self.theirs.cost]

    def node(self, key: int) -> Node:
        """The model's state for a pair, whose key is ours · len(theirs) + theirs."""
        ours, theirs = divmod(key, len(self.theirs))
        return Node(self.our_states[ours][1], self.side(theirs))


class Pairs:
    """The states of a product by number, built when asked for."""

    def __init__(self, factors: Factors, keys: Array) -> None:
        self._factors, self.keys = factors, keys

    def __getitem__(self, number: int) -> Node:
        return self._factors.node(int(self.keys[number]))


def _delayed(graph: SideGraph) -> SideGraph:
    """The graph with a new start, whose one edge leads to the old one for nothing."""
    return replace(
        graph,
        first=np.concatenate([[0], graph.first + 1]),
        request=np.concatenate([[-1], graph.request]),
        cost=np.concatenate([[len(graph.costs)], graph.cost]),
        renaming=np.concatenate([[0], graph.renaming]),
        target=np.concatenate([[1], graph.target + 1]),
        stoppable=np.concatenate([graph.stoppable[:1], graph.stoppable]),
        costs=[*graph.costs, 0],
    )


@contextmanager
def naming_attribute(algorithms_part: Callable[[Any], Any]) -> Iterator[None]:
    """Add to a TooLarge which attribute varies most, given a way to find the algorithm's state in a state."""
    try:
        yield
    except TooLarge as error:
        values = defaultdict(set)
        for attributes, _ in filter(None, map(algorithms_part, error.states[:100_000])):
            for name, value in attributes:
                values[name].add(value)
        for name in sorted(values, key=lambda name: len(values[name]))[-1:]:
            raise TooLarge(
                f"{error.reason}, and the attribute {name!r} alone takes {len(values[name]):,} values"
            ) from None
        raise


def product(
    factors: Factors, limit: int, fold: Callable[[Array], Array] = lambda keys: keys
) -> tuple[Arena, KeyNumbering]:
    """The pairs that can be reached. `fold` replaces keys by those that stand for them."""
    ours, theirs, width = factors.ours, factors.theirs, len(factors.theirs)
    our_cost, their_cost = factors.costs
    index = KeyNumbering(len(ours) * width)
    index(fold(np.zeros(1, dtype=np.int64)))
    parts: dict[str, list[Array]] = defaultdict(list)
    scaled = ours.target.astype(np.int64) * width
    size = max(_CHUNK * len(ours.gain) // (len(ours.target) * int(np.diff(theirs.first).max()) or 1), 1)
    done = outcomes = 0
    while done < index.count:
        our_state, their_state = np.divmod(index.keys[done : done + size], width)
        done += len(our_state)
        owner, edge = spans(theirs.first, their_state)
        step = ours.first[our_state][owner] + factors.slot[edge]
        parts["counts"].append(theirs.first[their_state + 1] - theirs.first[their_state])
        parts["ours"].append(our_cost[step])
        parts["theirs"].append(their_cost[edge])
        if ours.chance is not None:
            action, step = ours.outcomes(step)
            parts["spread"].append(np.bincount(action, minlength=len(edge)).astype(np.int32))
            parts["chance"].append(ours.chance[step].astype(our_cost.dtype))
            edge = edge[action]
        parts["target"].append(index(fold(scaled[step] + theirs.target[edge])))
        if index.count > limit:
            raise TooLarge(f"there are more than {limit:,} states")
        if (outcomes := outcomes + len(step)) > 8 * limit + _CHUNK:
            raise TooLarge(f"the states have more than {8 * limit + _CHUNK:,} moves")
        checkpoint("exploring states", done, index.count)

    def joined(name: str) -> Array:
        return np.concatenate(parts.pop(name))

    gain, loss = ("theirs", "ours") if factors.model.game.maximise else ("ours", "theirs")
    arena = Arena(
        first=starts(joined("counts")),
        gain=joined(gain),
        loss=joined(loss),
        target=joined("target"),
        first_outcome=None if ours.chance is None else starts(joined("spread")),
        chance=None if ours.chance is None else joined("chance"),
        stoppable=theirs.stoppable[index.keys % width],
        numbers=factors.numbers.keys_in_order,
    )
    return arena, index
