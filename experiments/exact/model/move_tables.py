"""A game with few configurations as arrays of whole numbers, and the distance that follows from them."""

import math
from collections import defaultdict
from functools import cached_property
from typing import Any, SupportsInt

import numpy as np

from experiments.exact.graph.numbering import Numbering
from experiments.exact.limits import TooLarge
from experiments.exact.model.rules import Moves, Option, Rules
from experiments.exact.model.symmetry import Symmetry
from experiments.exact.symmetry.groups import Permutation
from games.core.described import in_library
from games.core.game import Configuration, Context, Request
from games.core.numbers import Rational, common_unit, rational
from games.core.optimum.distance import declares_distance
from games.core.progress import checkpoint
from games.core.sequences import Array

MOST_CONFIGURATIONS = 3_000
MOST_MOVES = 1_000_000
_MOST_ROUNDS, _DISTANCE_WORK = 5_000, 1_500_000_000


class MoveTable:
    """One side's moves, from every configuration that requests and symmetries lead to.

    `target[c, r, a]` and `cost[c, r, a]` are those of the a-th answer to request r in configuration c. Costs
    are in multiples of `unit`, and profits count as negative costs. A missing answer costs `infinite`.
    """

    def __init__(self, rules: Rules, moves: Moves, symmetry: Symmetry) -> None:
        self.rules, self.moves, self.symmetry = rules, moves, symmetry
        self.requests = Numbering(rules.requests)
        self.configurations = Numbering([moves.game.initial])
        self.within: dict[Context, list[int]] = defaultdict(list)
        """The configurations that can occur in each context."""
        options = self._explore()
        if symmetry.generators and not in_library(type(rules.game)):
            symmetry.require_true(moves, options)
        costs = {option.cost for listed in options.values() for option in listed}
        self.sign = -1 if rules.game.maximise else 1
        self.unit = common_unit(costs)
        whole = {cost: self.sign * int(cost / self.unit) for cost in costs}
        self.largest = max(map(abs, whole.values()), default=1) or 1
        self.infinite = self.largest << 16
        self.dtype: Any = np.int32 if self.largest < 2**12 else np.int64 if self.largest < 2**44 else object
        shape = (len(self), len(self.requests), max(map(len, options.values()), default=1))
        if math.prod(shape) > 50 * MOST_MOVES:
            raise TooLarge(f"the table of moves has more than {50 * MOST_MOVES:,} places", limit=None)
        self.target = np.zeros(shape, dtype=np.int32)
        self.cost = np.full(shape, self.infinite, dtype=self.dtype)
        for (configuration, request), listed in options.items():
            place = self.configurations[configuration], self.requests[request], slice(len(listed))
            self.target[place] = [self.configurations[option.after] for option in listed]
            self.cost[place] = [whole[option.cost] for option in listed]
        self._images: dict[Permutation, Array] = {}
        self.least_distances = False
        """Whether `distances` were iterated to their end."""

    def __len__(self) -> int:
        return len(self.configurations)

    def _explore(self) -> dict[tuple[Configuration, Request], tuple[Option, ...]]:
        rules, symmetry, side = self.rules, self.symmetry, self.moves.game
        places, work = Numbering([(rules.opening, side.initial)]), 0
        options: dict[tuple[Configuration, Request], tuple[Option, ...]] = {}
        for done, (context, configuration) in enumerate(places.keys_in_order):
            self.within[context].append(self.configurations[configuration])
            for request, later in rules.following(context).items():
                listed = options[configuration, request] = self.moves.at_least_one(configuration, request)
                for option in listed:
                    places[later, option.after]
                    self.configurations[option.after]
                work += len(listed)
                if len(self) > MOST_CONFIGURATIONS:
                    raise TooLarge(
                        f"the game has more than {MOST_CONFIGURATIONS:,} configurations", limit=None
                    )
                if work > MOST_MOVES:
                    raise TooLarge(
                        f"the game's configurations have more than {MOST_MOVES:,} moves", limit=None
                    )
            for generator in symmetry.generators:
                renamed = symmetry.configuration(side, generator, configuration)
                if (symmetry.context(generator, context), renamed) not in places and not in_library(
                    type(side)
                ):
                    # Before it is explored, as the rules may not even know such a configuration.
                    cases = [(configuration, request) for request in rules.following(context)]
                    symmetry.require_true(self.moves, cases)
                places[symmetry.context(generator, context), renamed]
            if done % 16 == 0:
                checkpoint("listing configurations", done, len(places))
        return options

    def images(self, permutation: Permutation) -> Array:
        """The number of each configuration after a renaming."""
        if permutation not in self._images:
            side, listed = self.moves.game, self.configurations.keys_in_order
            renamed = (self.symmetry.configuration(side, permutation, each) for each in listed)
            self._images[permutation] = np.array(
                [self.configurations.get(each) for each in renamed], np.int32
            )
        return self._images[permutation]

    def amount(self, units: SupportsInt) -> Rational:
        """Whole units as the game's own cost or profit."""
        return rational(self.sign * int(units) * self.unit)

    @cached_property
    def distances(self) -> Array:
        """`distances[a, b]` is the most that being in a instead of b can ever cost, or `infinite`.

        It is the least solution of its inequality, found by iteration from 0. Where that takes too long, the
        game's own distance is tried instead, and kept as far as the inequality holds of it.
        """
        n = len(self)
        distances = np.zeros((n, n), dtype=self.dtype)
        unsettled = ~np.eye(n, dtype=bool)
        for done in range(min(_MOST_ROUNDS, _DISTANCE_WORK // (n * self.target.size))):
            larger = self._keeping_up(distances)
            if done % 2:  # a pair may rest for a round, but seldom for two
                unsettled |= larger > distances
            else:
                unsettled = larger > distances
            if np.array_equal(larger, distances):
                self.least_distances = True
                return distances
            distances = larger
        side, listed = self.moves.game, self.configurations.keys_in_order
        distances[unsettled] = self.infinite
        claims = np.argwhere(unsettled).tolist() if declares_distance(side) else []
        for a, b in claims:
            if 0 <= (claimed := side.distance(listed[a], listed[b])) < self.infinite * self.unit:
                distances[a, b] = int(rational(claimed) / self.unit)
            if b == 0:
                checkpoint("listing distances", a, n)
        while (broken := self._keeping_up(distances) > distances).any():
            distances[broken] = self.infinite
        return distances

    def _keeping_up(self, distances: Array) -> Array:
        """The most that one request can cost a more than b, with the distance after it."""
        worst = distances.copy()
        for request in range(len(self.requests)):
            target, cost = self.target[:, request], self.cost[:, request]
            # From a, the least cost of an answer and of being there instead of in b'.
            reply = np.full_like(distances, self.infinite)
            for answer in range(target.shape[1]):
                checkpoint("deriving distances", request)
                ahead = distances[target[:, answer]]
                possible = (ahead < self.infinite) & (cost[:, answer, None] < self.infinite)
                np.minimum(reply, ahead + cost[:, answer, None], out=reply, where=possible)
            # Two configurations that can meet have answers to the same requests, so others do not count.
            answered = cost[:, :1] < self.infinite
            for answer in range(target.shape[1]):
                checkpoint()
                needed = reply[:, target[:, answer]]
                needed = np.where(needed < self.infinite, needed - cost[:, answer], self.infinite)
                np.maximum(worst, needed, out=worst, where=answered & (cost[:, answer] < self.infinite))
        # A finite distance is made up on a way that passes no pair twice.
        worst[worst > min(len(self) ** 2 * self.largest, self.infinite // 2)] = self.infinite
        return worst

    def adopt_distances(self, other: "MoveTable") -> None:
        """Take the distances of a table that has more requests, and so at least these configurations."""
        shared = [other.configurations[each] for each in self.configurations]
        theirs = other.distances[np.ix_(shared, shared)].astype(object)
        units = -(-theirs * (other.unit / self.unit) // 1)  # rounded up
        self.distances = np.where(
            theirs < other.infinite, units.clip(0, self.infinite), self.infinite
        ).astype(self.dtype)

    def distance(self, source: Configuration, target: Configuration) -> Rational | float:
        """`distances` in the game's own terms."""
        a, b = self.configurations.get(source), self.configurations.get(target)
        if a is None or b is None or self.distances[a, b] >= self.infinite:
            return math.inf
        return rational(int(self.distances[a, b]) * self.unit)


class Tables:
    """The tables of both sides, built when they are first needed."""

    def __init__(self, rules: Rules, symmetry: Symmetry) -> None:
        self.rules, self.symmetry = rules, symmetry

    @cached_property
    def ours(self) -> MoveTable:
        """The algorithm's."""
        return self.theirs if self.rules.ours is self.rules.theirs else self._table(self.rules.ours)

    @cached_property
    def theirs(self) -> MoveTable:
        """The adversary's."""
        return self._table(self.rules.theirs)

    @cached_property
    def theirs_if_small(self) -> MoveTable | None:
        """The same, or None if there are too many configurations to list."""
        try:
            return self.theirs
        except TooLarge:
            return None

    def _table(self, moves: Moves) -> MoveTable:
        return MoveTable(self.rules, moves, self.symmetry)
