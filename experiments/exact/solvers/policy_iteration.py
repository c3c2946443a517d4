"""The greatest ratio of gain to loss in an arena, by policy iteration.

For a trial ratio c the adversary plays a stopping game for gain − c·loss, starting from "stop at once".
Improving its policy either ends, and then the game's value is the least potential that proves c, or closes
a loop that it would never leave. That loop's ratio is above c, and becomes the next trial (Dinkelbach).
"""

import contextlib
import math
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from experiments.exact.graph.mdp import STOP, Arena, approach, endless
from experiments.exact.graph.numbering import spans
from experiments.exact.solvers.policy_evaluation import Arithmetic, Totals
from games.core.progress import checkpoint
from games.core.sequences import Array

_TOLERANCE = 1e-9
_FLOAT_ROUNDS = 1_000
_CHUNK = 50_000
_FEW = 60


class Witness(NamedTuple):
    """A policy that reaches a ratio: in the loop through `root`, or else from the start to a stop."""

    policy: Array
    root: int | None


@dataclass(frozen=True)
class Best:
    """The ratio with its two proofs. An infinite ratio has no potential, and a ratio of 0 no witness."""

    ratio: Fraction | float
    potential: tuple[Fraction, ...]
    witness: Witness | None

    @property
    def additive(self) -> Fraction | None:
        """The least constant that goes with the ratio."""
        return self.potential[0] if self.potential else None


def maximise_ratio(arena: Arena, strict: bool = False) -> Best:
    """The least c with E[gain] ≤ c·E[loss] + b for every strategy; with `strict`, b = 0."""
    policy = approach(arena, arena.stoppable)
    if ((policy == STOP) & ~arena.stoppable).any():
        raise endless()
    search = _Search(arena, strict, policy)
    if arena.chance is not None:  # exact linear solves are dear, so floats go first
        with contextlib.suppress(FloatingPointError, OverflowError):
            search.run(Arithmetic(arena, exact=False))
    arithmetic = Arithmetic(arena, exact=True)
    totals = search.run(arithmetic)
    if totals is None:
        return Best(math.inf, (), search.witness)
    top, bottom = search.ratio.as_integer_ratio()
    numerators = _combine(arithmetic, totals, top, bottom).tolist()
    denominator = bottom * totals.denominator * arithmetic.scale
    fractions = {value: Fraction(value, denominator) for value in set(numerators)}
    return Best(search.ratio, tuple(map(fractions.__getitem__, numerators)), search.witness)


def nearly_maximise_ratio(arena: Arena, strict: bool = False) -> Best:
    """A short decimal just above that ratio, with a potential that proves it. It has no witness.

    Exact values of a large random process have thousands of digits. So the floats solve it with a little
    more gain on each move, which leaves room to round their potential, and that is then checked exactly.
    """
    if arena.chance is None or len(arena) < _FEW:
        return maximise_ratio(arena, strict)
    largest = max(arena.numbers, default=0)
    room = Fraction(largest) / 10**7
    padded = replace(
        arena,
        gain=arena.gain + len(arena.numbers),
        numbers=[*arena.numbers, *(x + room for x in arena.numbers)],
    )
    search = _Search(padded, strict, approach(arena, arena.stoppable))
    with contextlib.suppress(FloatingPointError, OverflowError):
        floats = Arithmetic(padded, exact=False)
        if (totals := search.run(floats)) is not None:
            ratio, grain = Fraction(math.ceil(search.ratio * 10**8), 10**8), room / 8
            values = (totals.gain - search.ratio * totals.loss) / float(grain)
            whole = np.where(arena.stoppable, values.clip(0), values).round().astype(np.int64).astype(object)
            whole[0] *= not strict
            exact = Arithmetic(arena, exact=True)
            owner = np.repeat(np.arange(len(arena)), np.diff(arena.first))
            change = exact.expected(whole, slice(0, len(owner))) - whole[owner] * exact.odds
            net = exact.costs[arena.gain] * ratio.denominator - exact.costs[arena.loss] * ratio.numerator
            worth = grain * ratio.denominator * exact.scale / exact.odds
            if (net * worth.denominator + change * worth.numerator <= 0).all():
                return Best(ratio, tuple(value * grain for value in whole.tolist()), None)
    return maximise_ratio(arena, strict)


def loop_states(arena: Arena, witness: Witness) -> Array:
    """Which states the witness visits, from its root or else from the start."""
    from scipy.sparse.csgraph import breadth_first_order

    visited = np.zeros(len(arena), dtype=bool)
    visited[
        breadth_first_order(_graph(arena, witness.policy), witness.root or 0, return_predecessors=False)
    ] = True
    return visited


def strategy(arena: Arena, witness: Witness | None) -> Array:
    """A policy that plays the witness from the start: it first heads for the loop, if there is one."""
    if witness is None:
        return approach(arena, arena.stoppable)
    if witness.root is None:
        return witness.policy
    inside = loop_states(arena, witness)
    policy = np.where(inside, witness.policy, approach(arena, inside))
    return np.where(policy == STOP, approach(arena, arena.stoppable | (policy != STOP)), policy)


class _Search:
    def __init__(self, arena: Arena, strict: bool, policy: Array) -> None:
        self.arena, self.strict, self.policy = arena, strict, policy
        self.ratio: Any = Fraction(0)
        self.witness: Witness | None = None
        self._net: tuple[object, Any] = None, None  # gain − c·loss of the latest stretch of actions

    def run(self, arithmetic: Arithmetic) -> Totals | None:
        """Improve until nothing does, and return the last totals; None if the ratio is infinite."""
        self.ratio, earlier, self.witness = Fraction(0), self.witness, None
        if earlier is not None and earlier.root is None:
            self._offer_run(arithmetic, earlier.policy, arithmetic.totals(earlier.policy))
        elif earlier is not None:
            self._offer_loops(arithmetic, earlier.policy)
        for round_ in count(1) if arithmetic.exact else range(1, _FLOAT_ROUNDS):
            checkpoint("improving the adversary", round_)
            totals = arithmetic.totals(self.policy)
            if self.strict:
                self._offer_run(arithmetic, self.policy, totals)
            if self.ratio == math.inf:
                return None
            better = self._improved(arithmetic, totals)
            if np.array_equal(better, self.policy):
                return totals
            cut = self._offer_loops(arithmetic, better)
            if self.arena.stoppable[cut == STOP].all():
                self.policy = cut
        return None

    def _offer(self, arithmetic: Arithmetic, gain: Any, loss: Any) -> Any:
        if arithmetic.exact:
            return Fraction(int(gain), int(loss)) if loss else math.inf if gain else 0
        return gain / loss if loss > 1e-13 * abs(gain) else math.inf if gain > _TOLERANCE else 0

    def _offer_run(self, arithmetic: Arithmetic, policy: Array, totals: Totals) -> None:
        if (ratio := self._offer(arithmetic, totals.gain[0], totals.loss[0])) > self.ratio:
            self.ratio, self.witness = ratio, Witness(policy, None)

    def _offer_loops(self, arithmetic: Arithmetic, policy: Array) -> Array:
        """Rate each loop of `policy`, and return the policy with a stop in every one."""
        roots, sizes = _loops(self.arena, policy)
        cut = policy.copy()
        cut[roots] = STOP
        if len(roots):
            totals, actions = arithmetic.totals(cut), policy[roots]
            laps = [
                arithmetic.costs[column[actions]] * (totals.denominator * arithmetic.odds)
                + arithmetic.expected(values, actions)
                for column, values in ((self.arena.gain, totals.gain), (self.arena.loss, totals.loss))
            ]
            pairs = list(zip(*(lap.tolist() for lap in laps), strict=True))
            rated = {pair: self._offer(arithmetic, *pair) for pair in set(pairs)}
            ratio = max(rated.values())
            if ratio > self.ratio:
                tied = [i for i, pair in enumerate(pairs) if rated[pair] == ratio]
                self.ratio, self.witness = (
                    ratio,
                    Witness(policy, int(roots[min(tied, key=sizes.__getitem__)])),
                )
        return cut

    def _improved(self, arithmetic: Arithmetic, totals: Totals) -> Array:
        """Switch each state to its best action, or to stopping, where that is strictly better."""
        arena = self.arena
        top, bottom = self.ratio.as_integer_ratio() if arithmetic.exact else (float(self.ratio), 1)
        values = _combine(arithmetic, totals, top, bottom)
        costs = arithmetic.costs.astype(values.dtype) * (totals.denominator * arithmetic.odds)
        margin = 0 if arithmetic.exact else _TOLERANCE * (np.abs(values).max() + arithmetic.largest)
        held = values * arithmetic.odds
        quitting = arena.stoppable & (held < -margin)
        better, held = np.where(quitting, STOP, self.policy), np.where(quitting, 0, held)
        for low in range(0, len(arena), _CHUNK):
            first = arena.first[low : low + _CHUNK + 1]
            actions, counts = slice(first[0], first[-1]), np.diff(first)
            if not len(states := np.flatnonzero(counts)):
                continue
            if self._net[0] != (key := (low, top, bottom, totals.denominator, costs.dtype)):
                self._net = (
                    key,
                    (costs * bottom).take(arena.gain[actions]) - (costs * top).take(arena.loss[actions]),
                )
            worth = self._net[1] + arithmetic.expected(values, actions)
            starts = first[states] - first[0]
            best = np.maximum.reduceat(worth, starts)
            if (gaining := best > held[low + states] + margin).any():
                owner, action = spans(first - first[0], states[gaining])
                attaining = action[worth[action] == best[gaining][owner]]
                better[low + states[gaining]] = (
                    first[0] + attaining[np.searchsorted(attaining, starts[gaining])]
                )
        return better


def _combine(arithmetic: Arithmetic, totals: Totals, top: Any, bottom: int) -> Array:
    """gain − c·loss, times c's denominator."""
    wide = arithmetic.exact and (arithmetic.largest + 1) * (len(totals.gain) + 1) * (top + bottom) >= 2**62
    gain, loss = (part.astype(object) if wide else part for part in (totals.gain, totals.loss))
    values: Array = gain * bottom - loss * top
    return values


def _graph(arena: Arena, policy: Array) -> Any:
    from scipy import sparse

    active = np.flatnonzero(policy != STOP)
    owner, outcome = arena.outcomes(policy[active])
    return sparse.csr_array(
        (np.ones(len(owner)), (active[owner], arena.target[outcome])), shape=(len(arena),) * 2
    )


def _loops(arena: Arena, policy: Array) -> tuple[Array, Array]:
    """The first state and the size of each set of states that the policy never leaves."""
    from scipy.sparse.csgraph import connected_components

    if arena.chance is None:  # most policies have no loop, which a look far ahead shows more quickly
        ahead = np.where(
            policy == STOP, np.arange(len(arena)), arena.target.take(policy) if len(arena.target) else 0
        )
        for _ in range(min(len(arena).bit_length(), 6)):
            ahead = ahead.take(ahead)
        if (policy.take(ahead) == STOP).all():
            return policy[:0], policy[:0]
    graph = _graph(arena, policy)
    components, component = connected_components(graph, connection="strong")
    sources = np.repeat(component, np.diff(graph.indptr))
    closed = np.ones(components, dtype=bool)
    closed[component[policy == STOP]] = False
    closed[sources[sources != component[graph.indices]]] = False
    members = np.flatnonzero(closed[component])
    _, first, sizes = np.unique(component[members], return_index=True, return_counts=True)
    return members[first], sizes
