from collections import Counter
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adversaries import Replay
from algorithms import (
    CLOCK,
    FIFO,
    FWF,
    LFU,
    LIFO,
    LRU,
    MRU,
    SIEVE,
    Algorithm,
    Balance,
    DoubleCoverage,
    GreedyDual,
    Harmonic,
    Lazy,
    Marking,
    OnStar,
    Partition,
    Reciprocal,
    WorkFunction,
)
from experiments import expected_cost, solve
from games import KServer, Metric, Paging, play
from games.core.numbers import harmonic
from tests.support import metrics

sequences = st.lists(st.integers(0, 5), min_size=1, max_size=60)


def steps(game, algorithm, requests):
    return play(game, algorithm, Replay(requests), rng=0, transcript=True).transcript.steps


def victims(algorithm, k, requests):
    return [victim for step in steps(Paging(k), algorithm, requests) for victim in step.answer]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("algorithm", "key"),
    [
        (LRU(), lambda used, loaded, count, since: used),
        (GreedyDual(), lambda used, loaded, count, since: used),
        (MRU(), lambda used, loaded, count, since: -used),
        (FIFO(), lambda used, loaded, count, since: loaded),
        (LIFO(), lambda used, loaded, count, since: -loaded),
        (LFU(), lambda used, loaded, count, since: (count, used)),
        (LFU(forget=True), lambda used, loaded, count, since: (since, used)),
    ],
)
@given(sequences, st.integers(1, 4))
def test_policies_equal_their_definitions_by_timestamps(algorithm, key, requests, k):
    used, loaded, count, since, expected = {}, {}, Counter(), Counter(), []
    for time, page in enumerate(requests):
        if page not in loaded and len(loaded) == k:
            expected.append(min(loaded, key=lambda p: key(used[p], loaded[p], count[p], since[p])))
            del loaded[expected[-1]], since[expected[-1]]
        used[page] = time
        loaded.setdefault(page, time)
        count[page] += 1
        since[page] += 1
    assert victims(algorithm, k, requests) == expected


@pytest.mark.parametrize("algorithm", [CLOCK(), SIEVE()])
@given(sequences, st.integers(1, 4))
def test_clock_and_sieve_equal_an_array_with_a_hand(algorithm, requests, k):
    slots, bit, hand, expected = [], {}, 0, []
    for page in requests:
        hit = page in slots
        if not hit and len(slots) == k:
            while bit[slots[hand]]:
                bit[slots[hand]], hand = False, (hand + 1) % k
            expected.append(slots[hand])
            if isinstance(algorithm, CLOCK):
                slots[hand], hand = page, (hand + 1) % k
            else:
                del slots[hand]
                hand = hand if hand < k - 1 else 0
        if page not in slots:
            slots.append(page)
        bit[page] = hit
    assert victims(algorithm, k, requests) == expected


@pytest.mark.slow
@pytest.mark.parametrize("k", [2, 3, 4])
def test_clocks_ratio_depends_on_the_bit_of_a_new_page(k):
    assert [solve(Paging(k, pages=k + 2), CLOCK(bit)).ratio for bit in (False, True)] == [2 * k - 1, k]


def test_fwf_flushes():
    assert victims(FWF(), 2, "abcad") == ["a", "b", "a", "c"]


@given(st.lists(st.integers(0, 5), max_size=25), st.integers(1, 4), st.sampled_from([None, (), (4,)]))
def test_markings_formula_equals_enumerating_its_coins(requests, k, initial):
    game = Paging(k, pages=6, initial=initial)
    assert Marking.expected_cost(game, requests) == expected_cost(game, Marking(), requests)


@pytest.mark.slow
@pytest.mark.parametrize(("k", "pages"), [(1, 3), (2, 5), (3, 5), (4, 6)])
def test_partition_is_h_k_competitive(k, pages):
    assert solve(Paging(k, pages=pages), Partition()).ratio == harmonic(k)


@pytest.mark.slow
def test_weighted_algorithms_are_k_competitive():
    game = Paging(2, weights=[1, "5/2", 4, 7])
    assert solve(game, GreedyDual()).ratio == solve(game, Reciprocal(), "adaptive-online").ratio == 2
    assert solve(game, OnStar(Harmonic()), "adaptive-online").ratio > 2
    assert solve(Paging(2, weights=[1, 2, 5]), OnStar(WorkFunction())).ratio == 2


def test_harmonic_and_reciprocal_toss_as_defined():
    assert (
        expected_cost(KServer(2, Metric.line([0, 3, 1])), Harmonic(), [2])
        == Fraction(2, 3) * 1 + Fraction(1, 3) * 2
    )
    assert expected_cost(Paging(2, weights=[1, 3, 5]), Reciprocal(), [2, 0]) == 5 + Fraction(3, 4)


def test_balance_is_k_competitive_on_k_plus_1_points():
    assert solve(KServer(3, Metric.line([0, 1, 3, 6])), Balance()).ratio == 3


@given(
    st.lists(st.integers(0, 5), min_size=1, max_size=30), st.lists(st.integers(0, 5), min_size=1, max_size=3)
)
def test_double_coverage_on_a_line_remembers_the_textbook_positions(requests, initial):
    xs = [0, 2, 3, 7, 12, 13]
    game = KServer(len(initial), Metric.line(xs), initial)
    places, paid, remembered = sorted(xs[i] for i in initial), 0, []
    for x in (xs[request] for request in requests):
        sides = [
            max((p for p in places if p <= x), default=None),
            min((p for p in places if p >= x), default=None),
        ]
        sides = [p for p in sides if p is not None]
        gap = min(abs(p - x) for p in sides)
        for p in sides:
            places[places.index(p)] += gap if p < x else -gap
            paid += gap
        remembered.append(sorted(places))

    class Watched(DoubleCoverage):
        def serve(self, servers, point, coins):
            answer = super().serve(servers, point, coins)
            assert sorted(xs[below] - height for (below, height), _ in self.servers) == remembered.pop(0)
            return answer

    assert play(game, Watched(), Replay(requests)).algorithm_cost <= paid


@pytest.mark.parametrize("k", [2, 3])
def test_double_coverage_is_k_competitive_on_a_tree(k):
    tree = nx.Graph([(0, 1, {"weight": 2}), (1, 2), (1, 3, {"weight": 3}), (3, 4)])
    assert solve(KServer(k, Metric.from_graph(tree)), DoubleCoverage()).ratio == k


class Restless(Algorithm):
    def serve(self, servers, point, coins):
        return tuple(
            zip(servers, [point, *(coins.choice(self.game.requests) for _ in servers[1:])], strict=True)
        )


@given(metrics(least=4), st.lists(st.integers(0, 3), min_size=1, max_size=20))
def test_lazy_moves_only_on_demand_and_never_costs_more(metric, requests):
    game = KServer(3, metric)
    eager, lazy = steps(game, Restless(), requests), steps(game, Lazy(Restless()), requests)
    assert sum(step.cost for step in lazy) <= sum(step.cost for step in eager)
    assert all([target for _, target in step.answer] in ([], [step.request]) for step in lazy)
