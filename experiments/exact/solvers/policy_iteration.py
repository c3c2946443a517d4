"""The greatest ratio of two expected totals in an MDP, by policy iteration.

For a trial ratio c the adversary plays a stopping game for numerator − c·denominator, starting from "stop at
once". Improving its policy (Howard, 1960) either ends, and then the game's value is the least potential that
proves c, or closes a loop that it would never leave. That loop's ratio is above c, and becomes the next trial
(Dinkelbach, 1967). Floats may go first, but the last rounds are exact. See docs/theory/policy-iteration.md.
"""

import contextlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from experiments.exact.graph.mdp import MDP, STOP, Endless
from experiments.exact.graph.numbering import spans
from experiments.exact.graph.reachability import approach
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


class Value(NamedTuple):
    """The same as a player and a certificate need it."""

    ratio: Fraction | float
    additive: Fraction | None
    potential: Callable[[], tuple[Fraction, ...]]
    policy: Array
    """Which of its actions the strongest adversary takes in each state, or STOP."""
    witness: Sequence[int]
    """The states in which that policy reaches the ratio."""


def solve_ratio(mdp: MDP, strict: bool) -> Value:
    """`maximise_ratio`, with a policy that plays its witness from the start."""
    best = maximise_ratio(mdp, strict)
    actions = strategy(mdp, best.witness)
    return Value(
        ratio=best.ratio,
        additive=best.additive,
        potential=lambda: best.potential,
        policy=np.where(actions == STOP, STOP, actions - mdp.first[:-1]),
        witness=np.flatnonzero(loop_states(mdp, best.witness)).tolist() if best.witness else [],
    )


def maximise_ratio(mdp: MDP, strict: bool = False) -> Best:
    """The least c with E[numerator] ≤ c·E[denominator] + b for every strategy; with `strict`, b = 0."""
    policy = approach(mdp, mdp.stoppable)
    if ((policy == STOP) & ~mdp.stoppable).any():
        raise Endless
    search = _Search(mdp, strict, policy)
    if mdp.probability is not None:  # exact linear solves are dear, so floats go first
        with contextlib.suppress(FloatingPointError, OverflowError):
            search.run(Arithmetic(mdp, exact=False))
    arithmetic = Arithmetic(mdp, exact=True)
    totals = search.run(arithmetic)
    if totals is None:
        return Best(math.inf, (), search.witness)
    top, bottom = search.ratio.as_integer_ratio()
    scaled = _combine(arithmetic, totals, top, bottom).tolist()
    divisor = bottom * totals.divisor * arithmetic.scale
    fractions = {value: Fraction(value, divisor) for value in set(scaled)}
    return Best(search.ratio, tuple(map(fractions.__getitem__, scaled)), search.witness)


def nearly_maximise_ratio(mdp: MDP, strict: bool = False) -> Best:
    """A short decimal just above that ratio, with a potential that proves it. It has no witness.

    Exact values of a large random process have thousands of digits. So the floats solve it with each
    numerator a little larger, which leaves room to round their potential, and that is then checked exactly.
    """
    if mdp.probability is None or len(mdp) < _FEW:
        return maximise_ratio(mdp, strict)
    largest = max(mdp.numbers, default=0)
    room = Fraction(largest) / 10**7
    padded = replace(
        mdp,
        numerator=mdp.numerator + len(mdp.numbers),
        numbers=[*mdp.numbers, *(x + room for x in mdp.numbers)],
    )
    search = _Search(padded, strict, approach(mdp, mdp.stoppable))
    with contextlib.suppress(FloatingPointError, OverflowError):
        floats = Arithmetic(padded, exact=False)
        if (totals := search.run(floats)) is not None:
            ratio, grain = Fraction(math.ceil(search.ratio * 10**8), 10**8), room / 8
            values = (totals.numerator - search.ratio * totals.denominator) / float(grain)
            whole = np.where(mdp.stoppable, values.clip(0), values).round().astype(np.int64).astype(object)
            whole[0] *= not strict
            exact = Arithmetic(mdp, exact=True)
            owner = mdp.owner
            change = exact.expected(whole, slice(0, len(owner))) - whole[owner] * exact.odds
            net = (
                exact.costs[mdp.numerator] * ratio.denominator
                - exact.costs[mdp.denominator] * ratio.numerator
            )
            worth = grain * ratio.denominator * exact.scale / exact.odds
            if (net * worth.denominator + change * worth.numerator <= 0).all():
                return Best(ratio, tuple(value * grain for value in whole.tolist()), None)
    return maximise_ratio(mdp, strict)


def loop_states(mdp: MDP, witness: Witness) -> Array:
    """Which states the witness visits, from its root or else from the start."""
    from scipy.sparse.csgraph import breadth_first_order

    visited = np.zeros(len(mdp), dtype=bool)
    visited[
        breadth_first_order(_graph(mdp, witness.policy), witness.root or 0, return_predecessors=False)
    ] = True
    return visited


def strategy(mdp: MDP, witness: Witness | None) -> Array:
    """A policy that plays the witness from the start: it first heads for the loop, if there is one."""
    if witness is None:
        return approach(mdp, mdp.stoppable)
    if witness.root is None:
        return witness.policy
    inside = loop_states(mdp, witness)
    policy = np.where(inside, witness.policy, approach(mdp, inside))
    return np.where(policy == STOP, approach(mdp, mdp.stoppable | (policy != STOP)), policy)


class _Search:
    def __init__(self, mdp: MDP, strict: bool, policy: Array) -> None:
        self.mdp, self.strict, self.policy = mdp, strict, policy
        self.ratio: Any = Fraction(0)
        self.witness: Witness | None = None
        self._net: tuple[object, Any] = None, None  # the weights of the latest stretch of actions

    def run(self, arithmetic: Arithmetic) -> Totals | None:
        """Improve until nothing does, and return the last totals; None if the ratio is infinite."""
        earlier = self.witness  # that of the floats, which is rated again exactly
        self.ratio, self.witness = Fraction(0), None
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
            if self.mdp.stoppable[cut == STOP].all():
                self.policy = cut
        return None

    def _quotient(self, arithmetic: Arithmetic, numerator: Any, denominator: Any) -> Any:
        """The ratio of two totals, with x/0 as infinite and 0/0 as 0."""
        if arithmetic.exact:
            return Fraction(int(numerator), int(denominator)) if denominator else math.inf if numerator else 0
        return (
            numerator / denominator
            if denominator > 1e-13 * abs(numerator)
            else math.inf
            if numerator > _TOLERANCE
            else 0
        )

    def _offer_run(self, arithmetic: Arithmetic, policy: Array, totals: Totals) -> None:
        """Rate a policy from the start to its stops, which counts in a strict ratio."""
        if (ratio := self._quotient(arithmetic, totals.numerator[0], totals.denominator[0])) > self.ratio:
            self.ratio, self.witness = ratio, Witness(policy, None)

    def _offer_loops(self, arithmetic: Arithmetic, policy: Array) -> Array:
        """Rate each loop of `policy`, and return the policy with a stop in every one."""
        roots, sizes = _loops(self.mdp, policy)
        cut = policy.copy()
        cut[roots] = STOP
        if len(roots):
            totals, actions = arithmetic.totals(cut), policy[roots]
            cycles = [
                arithmetic.costs[column[actions]] * (totals.divisor * arithmetic.odds)
                + arithmetic.expected(values, actions)
                for column, values in (
                    (self.mdp.numerator, totals.numerator),
                    (self.mdp.denominator, totals.denominator),
                )
            ]
            pairs = list(zip(*(cycle.tolist() for cycle in cycles), strict=True))
            rated = {pair: self._quotient(arithmetic, *pair) for pair in set(pairs)}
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
        mdp = self.mdp
        top, bottom = self.ratio.as_integer_ratio() if arithmetic.exact else (float(self.ratio), 1)
        values = _combine(arithmetic, totals, top, bottom)
        costs = arithmetic.costs.astype(values.dtype) * (totals.divisor * arithmetic.odds)
        margin = 0 if arithmetic.exact else _TOLERANCE * (np.abs(values).max() + arithmetic.largest)
        held = values * arithmetic.odds
        quitting = mdp.stoppable & (held < -margin)
        better, held = np.where(quitting, STOP, self.policy), np.where(quitting, 0, held)
        for low in range(0, len(mdp), _CHUNK):
            first = mdp.first[low : low + _CHUNK + 1]
            actions, counts = slice(first[0], first[-1]), np.diff(first)
            if not len(states := np.flatnonzero(counts)):
                continue
            if self._net[0] != (key := (low, top, bottom, totals.divisor, costs.dtype)):
                self._net = (
                    key,
                    (costs * bottom).take(mdp.numerator[actions])
                    - (costs * top).take(mdp.denominator[actions]),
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
    """numerator − c·denominator, times c's own denominator."""
    wide = (
        arithmetic.exact and (arithmetic.largest + 1) * (len(totals.numerator) + 1) * (top + bottom) >= 2**62
    )
    numerator, denominator = (
        part.astype(object) if wide else part for part in (totals.numerator, totals.denominator)
    )
    values: Array = numerator * bottom - denominator * top
    return values


def _graph(mdp: MDP, policy: Array) -> Any:
    from scipy import sparse

    active = np.flatnonzero(policy != STOP)
    owner, outcome = mdp.outcomes(policy[active])
    return sparse.csr_array(
        (np.ones(len(owner)), (active[owner], mdp.target[outcome])), shape=(len(mdp),) * 2
    )


def _loops(mdp: MDP, policy: Array) -> tuple[Array, Array]:
    """The first state and the size of each set of states that the policy never leaves."""
    from scipy.sparse.csgraph import connected_components

    if mdp.probability is None:  # most policies have no loop, which a look far ahead shows more quickly
        ahead = np.where(
            policy == STOP, np.arange(len(mdp)), mdp.target.take(policy) if len(mdp.target) else 0
        )
        for _ in range(min(len(mdp).bit_length(), 6)):
            ahead = ahead.take(ahead)
        if (policy.take(ahead) == STOP).all():
            return policy[:0], policy[:0]
    graph = _graph(mdp, policy)
    components, component = connected_components(graph, connection="strong")
    sources = np.repeat(component, np.diff(graph.indptr))
    closed = np.ones(components, dtype=bool)
    closed[component[policy == STOP]] = False
    closed[sources[sources != component[graph.indices]]] = False
    members = np.flatnonzero(closed[component])
    _, first, sizes = np.unique(component[members], return_index=True, return_counts=True)
    return members[first], sizes
