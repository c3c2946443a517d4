"""The greatest ratio in a very large product without chance, whose actions are never listed.

For a trial ratio, sweeps raise each potential to the best of its actions (Bellman and Ford). Either that ends
in the least potential which proves the ratio, or the raising actions close a loop, whose ratio is the next
trial. Kernels work the actions out from the two factors. See docs/theory/policy-iteration.md.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from experiments.exact.graph.mdp import STOP, Endless
from experiments.exact.graph.product import Product
from experiments.exact.limits import TooLarge
from experiments.exact.solvers.policy_iteration import Value
from games.core.jit.compiled import kernel, worth_compiling
from games.core.numbers import common_unit
from games.core.progress import checkpoint
from games.core.sequences import Array

_FEWEST_MOVES, MOST_PAIRS = 20_000_000, 80_000_000
_LARGEST_COST, _NEVER, _STRETCH = 2**12, -(2**62), 500_000


def suits(product: Product, contexts: int) -> bool:
    """Whether a product is of the kind that this handles, and large enough to be worth compiling for.

    Both states of a pair have the same of these many contexts, so about that share of the pairs is reached.
    """
    ours, theirs, amounts = product.ours, product.theirs, set(product.numbers)
    if ours.probability is not None or len(ours) * len(theirs) > MOST_PAIRS:
        return False
    moves = len(ours) * len(theirs.target) // contexts
    small_costs = max(amounts, default=0) <= _LARGEST_COST * common_unit(amounts)
    return small_costs and moves >= _FEWEST_MOVES and worth_compiling(moves)


class BellmanFord:
    """Arrays are indexed by a pair's key, so that a sweep reads them nearly in order."""

    def __init__(self, product: Product, limit: int) -> None:
        ours, theirs = product.ours, product.theirs
        self._width, size = len(theirs), len(ours) * len(theirs)
        self._unit = common_unit(set(product.numbers))
        whole = np.array([int(number / self._unit) for number in product.numbers], dtype=np.int64)
        self._costs = tuple(whole[codes] for codes in product.costs)
        self._swapped, self._stoppable = product.swapped, theirs.stoppable
        our_key = ours.target.astype(np.int64) * self._width
        parts = ours.first, our_key, theirs.first, product.slot, theirs.target
        self._graph = tuple(part.astype(np.int64) for part in parts)
        self._numbers = np.zeros(size, dtype=np.int32)  # a state's number + 1
        keys, self._parents = np.zeros((2, size), dtype=np.int32)
        self._numbers[0], done, count = 1, 0, 1
        while done < count:
            done, count = _search.compiled(*self._graph, self._numbers, keys, self._parents, done, count)
            if count > limit:
                raise TooLarge(f"there are more than {limit:,} states")
            checkpoint("exploring states", done, count)
        self.keys = keys[:count]
        """Of the pairs that can be reached, by their numbers."""

    def targets(self, state: int) -> list[int]:
        """The state that each action of a state leads to."""
        key, first = int(self.keys[state]), self._graph[2]
        offsets = range(first[key % self._width + 1] - first[key % self._width])
        return [int(self._numbers[self._move(key, offset)[0]]) - 1 for offset in offsets]

    def _move(self, key: int, offset: int) -> tuple[int, int, int]:
        """The next key, the numerator and the denominator."""
        our_first, our_target, their_first, slot, their_target = self._graph
        edge = their_first[key % self._width] + offset
        step = our_first[key // self._width] + slot[edge]
        ours, theirs = int(self._costs[0][step]), int(self._costs[1][edge])
        target = int(our_target[step] + their_target[edge])
        return (target, theirs, ours) if self._swapped else (target, ours, theirs)

    def solve(self, strict: bool) -> Value:
        """The ratio, and its two proofs."""
        ratio: Fraction | float = Fraction(0)
        witness: dict[int, int] = {}
        while ratio != math.inf:
            potential, policy, beating = self._try(Fraction(ratio), strict)
            if beating is None:
                break
            ratio, witness = self._ratio(beating), beating
        policy[list(witness)] = list(witness.values())
        states = sorted(int(self._numbers[key]) - 1 for key in witness)
        policy, state = policy[self.keys], states[0] if states else 0
        while state:  # head for the loop by the way that the search took
            state, ahead = int(self._parents[state]), state
            policy[state] = self.targets(state).index(ahead)
        if ratio == math.inf:
            return Value(ratio=ratio, additive=None, potential=tuple, policy=policy, witness=states)
        unit = self._unit / Fraction(ratio).denominator

        def fractions() -> tuple[Fraction, ...]:
            values = potential[self.keys].tolist()
            return tuple(map({value: value * unit for value in set(values)}.__getitem__, values))

        return Value(ratio, int(potential[0]) * unit, fractions, policy, states)

    def _try(self, ratio: Fraction, strict: bool) -> tuple[Array, Array, dict[int, int] | None]:
        """The potential, the raising moves, and those of a loop or a run that beats the ratio, if any."""
        top, bottom = ratio.as_integer_ratio()
        if (top + bottom) * _LARGEST_COST * len(self.keys) > 2**56:
            raise TooLarge("its worst loop is too long for 64-bit potentials")
        prices = (-top, bottom) if self._swapped else (bottom, -top)
        weights = [price * costs for price, costs in zip(prices, self._costs, strict=True)]
        size = len(self._numbers)
        potential = np.tile(np.where(self._stoppable, 0, _NEVER), size // self._width)
        policy, ahead = np.full(size, STOP, dtype=np.int32), np.full(size, -1, dtype=np.int32)
        sweep, find_loops = _sweep.compiled, _loops.compiled
        while True:
            raised = 0
            for end in range(size, 0, -_STRETCH):
                arrays = self._numbers, potential, policy, ahead
                raised += sweep(*self._graph, *weights, *arrays, max(end - _STRETCH, 0), end)
                checkpoint("improving the adversary", size - end, size)
            if len(roots := find_loops(ahead, np.zeros(size, dtype=np.int32), 64)):
                loops = [self._walk(int(root), policy) for root in roots]
                return potential, policy, max(loops, key=lambda loop: (self._ratio(loop), -len(loop)))
            if strict and potential[0] > 0:
                return potential, policy, self._walk(0, policy)
            if not raised:
                if (potential[self.keys] == _NEVER).any():
                    raise Endless
                return potential, policy, None

    def _walk(self, key: int, policy: Array) -> dict[int, int]:
        moves: dict[int, int] = {}
        while key not in moves:
            moves[key] = int(policy[key])
            key = key if moves[key] == STOP else self._move(key, moves[key])[0]
        return moves

    def _ratio(self, walk: dict[int, int]) -> Fraction | float:
        moves = [self._move(key, offset) for key, offset in walk.items() if offset != STOP]
        _, numerator, denominator = map(sum, zip(*moves, strict=True))
        return Fraction(numerator, denominator) if denominator else math.inf


@kernel()
def _search(
    our_first: Array,
    our_target: Array,
    their_first: Array,
    slot: Array,
    their_target: Array,
    numbers: Array,
    keys: Array,
    parents: Array,
    done: int,
    count: int,
) -> tuple[int, int]:
    width, until = len(their_first) - 1, done + _STRETCH
    while done < min(count, until):
        steps, node = our_first[keys[done] // width], keys[done] % width
        for edge in range(their_first[node], their_first[node + 1]):
            key = our_target[steps + slot[edge]] + their_target[edge]
            if numbers[key] == 0:
                keys[count], parents[count] = key, done
                numbers[key] = count = count + 1
        done += 1
    return done, count


@kernel()
def _sweep(
    our_first: Array,
    our_target: Array,
    their_first: Array,
    slot: Array,
    their_target: Array,
    our_weight: Array,
    their_weight: Array,
    numbers: Array,
    potential: Array,
    policy: Array,
    ahead: Array,
    begin: int,
    end: int,
) -> int:
    width, raised = len(their_first) - 1, 0
    for key in range(end - 1, begin - 1, -1):
        if numbers[key]:
            steps, node, best = our_first[key // width], key % width, potential[key]
            for edge in range(their_first[node], their_first[node + 1]):
                step = steps + slot[edge]
                target = our_target[step] + their_target[edge]
                worth = our_weight[step] + their_weight[edge] + potential[target]
                if worth > best and potential[target] != _NEVER:
                    best, policy[key], ahead[key] = worth, edge - their_first[node], target
            raised += best > potential[key]
            potential[key] = best
    return raised


@kernel()
def _loops(ahead: Array, visitor: Array, most: int) -> Any:
    """A key on each of some loops of `ahead`."""
    roots, found = np.empty(most, dtype=np.int64), 0
    for first in range(len(ahead)):
        key = first
        while key >= 0 and visitor[key] == 0:
            visitor[key] = first + 1
            key = ahead[key]
        if key >= 0 and visitor[key] == first + 1 and found < most:
            roots[found] = key
            found += 1
    return roots[:found]
