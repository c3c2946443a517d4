"""A product up to those of the game's symmetries that the algorithm respects.

The algorithm's attributes may hold names in any form, so the image of a state is found by bisimulation.
See docs/theory/symmetry.md.
"""

import itertools
from typing import Any, NamedTuple

import numpy as np

from experiments.exact.graph.mdp import STOP
from experiments.exact.graph.numbering import Numbering, spans
from experiments.exact.model.adversary_graph import REQUEST
from experiments.exact.model.factors import Factors, Pairs
from experiments.exact.model.model import Node
from experiments.exact.model.opponents import Side
from experiments.exact.model.spaces import Chosen, ListedSpace
from experiments.exact.model.symmetry import Symmetry
from experiments.exact.symmetry.bisimulation import PaddedAutomaton
from experiments.exact.symmetry.groups import Listed, Permutation, listed, then
from games.core.sequences import Array

_MOST_CELLS, _MOST_IMAGES, _MOST_TRIED = 5_000_000, 40_000_000, 48


class Images(NamedTuple):
    """Where one symmetry takes our states, their nodes and the requests. -1 is nowhere."""

    ours: Array
    theirs: Array
    requests: Array

    def then(self, other: "Images") -> "Images":
        """This symmetry and then another."""
        return Images(
            *(np.where(first < 0, -1, second[first]) for first, second in zip(self, other, strict=True))
        )


def respected(factors: Factors, symmetry: Symmetry) -> list[Images]:
    """A group of symmetries under which the algorithm behaves alike. It is empty if there are none."""
    ours, whole = factors.product.ours, listed(symmetry.generators)
    widest = 1 if ours.first_outcome is None else int(np.diff(ours.first_outcome).max())
    if (
        not whole
        or not whole.generators
        or len(ours) * len(factors.model.rules.requests) * widest > _MOST_CELLS
    ):
        return []
    finder, group = _Finder(factors, symmetry, widest), Listed()
    generators: dict[Permutation, Images] = {}
    for element in [*symmetry.generators, *(whole.generators if len(whole.elements) <= _MOST_TRIED else ())]:
        larger = None if element in group.elements else listed([*generators, element], whole=True)
        fits = larger and len(larger.elements) * (len(ours) + len(factors.product.theirs)) <= _MOST_IMAGES
        if larger and fits and (images := finder.images(element)):
            generators[element], group = images, larger
    if not generators or (same := finder.images(())) is None:
        return []
    # Only where every element has an image is the least image the same for a whole orbit.
    for part in ("ours", "theirs"):
        kept = getattr(same, part)
        for images in itertools.islice(
            itertools.cycle(generators.values()), len(group.elements) * len(generators)
        ):
            moved = getattr(images, part)
            kept[(moved < 0) | (kept[moved] < 0)] = -1
    found: dict[Permutation, Images] = {(): same}
    waiting: list[Permutation] = [()]
    for known in waiting:
        for generator, images in generators.items():
            if (both := then(known, generator)) not in found:
                found[both] = found[known].then(images)
                waiting.append(both)
    return list(found.values())


class _Finder:
    def __init__(self, factors: Factors, symmetry: Symmetry, widest: int) -> None:
        self.factors, self.symmetry, model, ours = factors, symmetry, factors.model, factors.product.ours
        self.requests = Numbering(factors.model.rules.requests)
        self.before = int(len(model.algorithm.starts) > 1)  # a first state that no symmetry moves
        cost = np.full((len(ours), len(self.requests)), -1)
        target, probability = np.zeros((*cost.shape, widest), dtype=int), np.full((*cost.shape, widest), -1)
        state, action = spans(ours.first, np.arange(self.before, len(ours)))
        contexts = (context for context, _ in factors.our_states[self.before :])
        request = np.array(
            [self.requests[r] for context in contexts for r in model.rules.following(context)], int
        )
        cost[state + self.before, request] = ours.numerator[action]
        owner, outcome = ours.outcomes(action)
        at = state[owner] + self.before, request[owner], np.arange(len(owner)) - np.searchsorted(owner, owner)
        target[at], probability[at] = (
            ours.target[outcome],
            0 if ours.probability is None else ours.probability[outcome],
        )
        self.behaviour = PaddedAutomaton(cost, target, probability)
        self.contexts = Numbering(context for context, _ in factors.our_states[self.before :])
        self.looks = np.array(
            [-1] * self.before + [self.contexts[c] for c, _ in factors.our_states[self.before :]]
        )
        self.sides: dict[Side, int] = {}

    def images(self, by: Permutation) -> Images | None:
        factors, symmetry = self.factors, self.symmetry
        requests = np.array(
            [self.requests[symmetry.request(by, request)] for request in factors.model.rules.requests]
        )
        contexts = np.array([*(self.contexts.get(symmetry.context(by, c), -2) for c in self.contexts), -2])
        ours = self.behaviour.images(self.looks, contexts[self.looks], requests)
        if ours is None:
            return None
        self.sides = self.sides or {
            factors.side(n): n for n in range(self.before, len(factors.product.theirs))
        }
        renamed = factors.model.opponent.renamed
        sides = (
            Side(symmetry.context(by, context), renamed(holding, lambda where: symmetry.theirs(by, where)))
            for context, holding in self.sides
        )
        return Images(
            ours, np.array([-1] * self.before + [self.sides.get(side, -1) for side in sides]), requests
        )


class QuotientSpace(ListedSpace):
    """A state stands for all the pairs that the symmetries take to it. A place is a real pair, by its key."""

    def __init__(self, factors: Factors, symmetries: list[Images], limit: int) -> None:
        self._factors, self._symmetries = factors, symmetries
        self._index = factors.product.numbering()
        mdp = factors.product.listed(self._index, limit, lambda keys: self._least(keys)[0])
        super().__init__(mdp, Pairs(factors, self._index.keys))

    def _least(self, keys: Array) -> tuple[Array, Array]:
        """The least image of each key, and the symmetry that gives it. A key without images has -1."""
        width = len(self._factors.product.theirs)
        distinct, place = np.unique(keys, return_inverse=True)
        ours, theirs = np.divmod(distinct, width)
        least, which = distinct.copy(), np.full(len(distinct), -1)
        for number, images in enumerate(self._symmetries):
            a, b = images.ours[ours], images.theirs[theirs]
            smaller = (a >= 0) & (b >= 0) & ((a * width + b < least) | (which < 0))
            least[smaller], which[smaller] = (a * width + b)[smaller], number
        return least[place], which[place]

    def state_at(self, place: Any) -> Node:
        return self._factors.node(place)

    def follow(self, place: Any, policy: Array) -> Chosen | None:
        factors, graph = self._factors, self._factors.product.theirs
        least, (which,) = self._least(np.array([place]))
        (state,) = self._index(least)
        if (offset := int(policy[state])) == STOP:
            return None
        ours, node = divmod(place, len(graph))
        edge = graph.first[node] + offset
        if which >= 0:  # the real edge is the one that the symmetry takes to the chosen edge
            images, chosen = self._symmetries[which], graph.first[least[0] % len(graph)] + offset
            request, cost = graph.labels[REQUEST].codes, graph.denominator
            wanted = request[chosen], cost[chosen], graph.target[chosen]
            edge = next(
                edge
                for edge in graph.actions(node)
                if (images.requests[request[edge]], cost[edge], images.theirs[graph.target[edge]]) == wanted
            )
        _, outcomes = factors.product.ours.outcomes(
            np.array([factors.product.ours.first[ours] + factors.product.slot[edge]])
        )
        places = [
            after * len(graph) + int(graph.target[edge])
            for after in factors.product.ours.target[outcomes].tolist()
        ]
        return Chosen(int(edge - graph.first[node]), places)
