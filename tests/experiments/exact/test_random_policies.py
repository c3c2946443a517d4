"""Generated policies, against a linear program that shares nothing with the solver."""

import math
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from algorithms import EvictionPolicy
from experiments import estimate, solve, verify
from experiments.exact.graph import product
from experiments.exact.graph.numbering import KeyNumbering
from experiments.exact.methods import sequences as periodic
from experiments.exact.solvers import policy_evaluation as evaluation
from games import Paging


class Tabled(EvictionPolicy):
    """Keeps its two pages in recency order, and has one bit of memory. A rule is (weights, next bit)."""

    def __init__(self, rules, refresh):
        self.rules, self.refresh = rules, refresh

    def start(self, cache):
        self.order, self.bit = list(cache), 0

    def evict(self, cache, page, coins):
        weights, self.bit = self.rules[self.bit][page]
        return self.order.pop(coins.choice([0, 1], weights))

    def accessed(self, page):
        if page not in self.order:
            self.order.append(page)
        elif self.refresh and self.order[0] == page:
            self.order.reverse()


@st.composite
def cases(draw):
    pages = draw(st.integers(3, 4))
    rule = st.tuples(st.sampled_from([(1, 0), (1, 0), (1, 1), (2, 1), (1, 3), (0, 1)]), st.integers(0, 1))
    rules = draw(st.tuples(*[st.tuples(*[rule] * pages) | rule.map(lambda r: (r,) * pages)] * 2))
    weights = draw(st.none() | st.lists(st.integers(1, 3), min_size=pages, max_size=pages))
    return Paging(2, pages=pages, weights=weights), Tabled(rules, draw(st.booleans()))


def outcomes(policy, order, bit, page):
    if page in order:
        return [(1, order[::-1] if policy.refresh and order[0] == page else order, bit)]
    weights, bit = policy.rules[bit][page]
    return [(weight / sum(weights), (order[1 - i], page), bit) for i, weight in enumerate(weights) if weight]


def plain_lp(game, policy, offline):
    """min c such that P(s) ≥ cost − c·paid + E[P(s')] everywhere."""
    caches = [frozenset(pair) for pair in combinations(game.pages, 2)]

    def load(old, new):
        return sum(map(game.weight, new - old))

    def adversary(holding, page):
        if not offline:
            return [(load(holding, cache), cache) for cache in caches if page in cache]
        serving = [(cache, value) for cache, value in zip(caches, holding, strict=True)]
        served = [(c, min(value + load(old, c) for old, value in serving)) for c in caches if page in c]
        work = [min(value + load(old, cache) for old, value in served) for cache in caches]
        return [(min(work), tuple(value - min(work) for value in work))]

    start = ((0, 1), 0, tuple(load(caches[0], cache) for cache in caches) if offline else caches[0])
    states, rows = {start: 0}, []
    queue = [start]
    for state in queue:
        order, bit, holding = state
        for page in game.pages:
            for paid, after in adversary(holding, page):
                row = [(states[state] + 1, -1), (0, -paid)]
                for chance, *ours in outcomes(policy, order, bit, page):
                    if states.setdefault((*ours, after), len(states)) == len(queue):
                        queue.append((*ours, after))
                    row.append((states[*ours, after] + 1, chance))
                rows.append((row, 0 if page in order else -game.weight(page)))
    matrix = np.zeros((len(rows), len(states) + 1))
    for i, (row, _) in enumerate(rows):
        for j, value in row:
            matrix[i, j] += value
    result = linprog(np.eye(len(states) + 1)[0], matrix, [side for _, side in rows])
    return result.fun if result.status == 0 else math.inf


@pytest.mark.slow
@settings(max_examples=20)
@given(cases())
def test_the_ratios_equal_the_lp_and_are_ordered(case):
    game, policy = case
    online, offline = (solve(game, policy, against) for against in ("adaptive-online", "adaptive-offline"))
    assert online.ratio == pytest.approx(plain_lp(game, policy, offline=False), rel=1e-7)
    assert offline.ratio == pytest.approx(plain_lp(game, policy, offline=True), rel=1e-7)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(periodic, "_WORK", 5_000)
        oblivious = solve(game, policy, "oblivious", max_distributions=30)
    assert oblivious.lower <= oblivious.upper <= online.ratio <= offline.ratio
    for solution in (online, offline):
        verify(solution.certificate, policy)


@pytest.mark.slow
@settings(max_examples=15)
@given(cases(), st.sampled_from(["oblivious", "adaptive-online", "adaptive-offline"]))
def test_the_computed_adversary_reaches_the_ratio_in_play(case, against):
    game, policy = case
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(periodic, "_WORK", 50_000)
        solution = solve(game, policy, against, max_distributions=200)
    measured = estimate(game, policy, solution.adversary, steps=1200, trials=12, rng=0, confidence=0.9999)
    assert solution.adversary.kind == against
    if solution.lower == math.inf:
        assert measured.growing
    else:
        assert measured.long_run.low * 0.97 <= solution.lower <= measured.long_run.high * 1.03


@pytest.mark.slow
@settings(max_examples=10)
@given(cases())
def test_the_fallbacks_give_the_same_certificate(case):
    expected = solve(*case, "adaptive-offline", symmetry=False).certificate
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(evaluation, "refine", lambda *arguments: None)
        patch.setattr(KeyNumbering, "DENSE", 0)
        patch.setattr(product, "_CHUNK", 7)
        found = solve(*case, "adaptive-offline", symmetry=False).certificate
    assert (found.ratio, sorted(found.potential)) == (expected.ratio, sorted(expected.potential))


@pytest.mark.parametrize("rare", [10**9, 10**30, 10**400])
def test_chances_too_small_for_doubles_are_still_exact(rare):
    class AlmostLIFO(EvictionPolicy):
        def start(self, cache):
            self.order = list(cache)

        def evict(self, cache, page, coins):
            victim = self.order.pop(coins.choice([0, 1], [1, rare - 1]))
            self.order.append(page)
            return victim

    # The adversary alternates two pages until the old one leaves at last, which takes `rare` faults.
    solution = solve(Paging(2, pages=3), AlmostLIFO(), "adaptive-online")
    assert solution.ratio == Fraction(rare)
    verify(solution.certificate, AlmostLIFO())
