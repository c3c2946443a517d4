"""The constructions reach the ratios that they are famous for."""

from collections import Counter
from itertools import pairwise

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adversaries import (
    Cruel,
    GreedyTrap,
    LFUTrap,
    LIFOTrap,
    MarkovChain,
    Mixture,
    ObliviousCopy,
    RandomWalk,
    Replay,
    Shadows,
    Uniform,
    Zipf,
)
from algorithms import (
    CLOCK,
    FIFO,
    FWF,
    LFU,
    LIFO,
    LRU,
    MRU,
    SIEVE,
    Balance,
    DoubleCoverage,
    Greedy,
    GreedyDual,
    Harmonic,
    Marking,
    Partition,
    Random,
    Reciprocal,
    WorkFunction,
)
from experiments import estimate
from games import InputError, KServer, Metric, Paging, play
from games.core.numbers import harmonic
from tests.support import metrics

GAME = Paging(4, pages=5)


def long_run(algorithm, adversary, game=GAME, steps=2000, trials=20):
    return estimate(game, algorithm, adversary, steps, trials, rng=0, confidence=0.999).long_run


@pytest.mark.parametrize("game", [GAME, Paging(4), Paging(4, pages=9, initial=[8, 3])])
def test_lru_against_cruel_tends_to_k(game):
    assert long_run(LRU(), Cruel(), game, trials=1).ratio == pytest.approx(4, abs=0.02)


def test_cruel_with_a_smaller_offline_cache():
    assert long_run(LRU(), Cruel(), Paging(4, pages=5, h=2), trials=1).ratio == pytest.approx(4 / 3, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    "kind", [LRU, FIFO, LIFO, LFU, FWF, MRU, CLOCK, SIEVE, Random, Marking, Partition, Reciprocal, GreedyDual]
)
def test_nobody_beats_h_k_on_the_random_walk_and_lazy_algorithms_meet_it(kind):
    measured = long_run(kind(), RandomWalk())
    assert measured.low > harmonic(4) if kind is FWF else harmonic(4) in measured
    assert measured.half_width < 0.1


@pytest.mark.slow
def test_random_against_each_class():
    assert 4 * harmonic(4) in long_run(Random(), Cruel())
    assert 4 in long_run(Random(), Shadows())
    assert long_run(Random(), ObliviousCopy(Cruel())).high < 2.5


@pytest.mark.slow
@given(
    metrics(least=4, most=6), st.integers(1, 3), st.sampled_from([Greedy, Balance, WorkFunction, Harmonic])
)
def test_the_shadows_together_pay_the_algorithms_cost_less_its_last_move(metric, k, kind):
    match = play(KServer(k, metric), kind(), Shadows(), steps=30, rng=1, transcript=True)
    shadows, steps = match.adversary, match.transcript.steps
    assert sum(shadows.costs) == match.algorithm_cost - steps[-1].cost
    assert len(set(shadows.holes)) == k
    assert match.adversary_cost == steps[0].adversary_cost + shadows.costs[shadows.chosen]


@given(st.lists(st.integers(1, 20), min_size=4, max_size=4))
def test_reciprocal_pays_k_times_the_average_shadow(weights):
    match = play(Paging(3, weights=weights), Reciprocal(), Shadows(), steps=40, rng=0)
    assert sum(match.adversary.costs) == match.algorithm_cost - weights[3]


@pytest.mark.slow
@pytest.mark.parametrize("weights", [[1, 2, 3, 7], [9, 4, 1.5, 6]])
def test_reciprocal_against_shadows_tends_to_k(weights):
    measured = long_run(Reciprocal(), Shadows(), Paging(3, weights=weights), steps=1000)
    assert 3 in measured and measured.half_width < 0.3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("game", "algorithm"),
    [(Paging(3), FWF()), (KServer(3, Metric.line([0, 1, 3, 7, 8]), [2, 2, 2]), DoubleCoverage())],
)
def test_shadows_holds_without_a_full_start_or_a_lazy_algorithm(game, algorithm):
    assert long_run(algorithm, Shadows(), game, steps=400, trials=30).high >= 2.97


@pytest.mark.slow
@pytest.mark.parametrize(
    ("game", "algorithm", "adversary"),
    [
        (GAME, LIFO(), LIFOTrap()),
        (Paging(3), LIFO(), LIFOTrap()),
        (GAME, LFU(), LFUTrap()),
        (GAME, LFU(forget=True), LFUTrap()),
        (KServer(2, Metric.line([0, 1, 5])), Greedy(), GreedyTrap()),
        (KServer(3, Metric.circle(12)), Greedy(), GreedyTrap()),
    ],
)
def test_the_traps_make_the_ratio_grow(game, algorithm, adversary):
    result = estimate(game, algorithm, adversary, steps=4000, trials=1)
    assert result.growing and "keeps growing" in str(result)


def test_the_classic_lfu_sequence():
    match = play(Paging(3, pages=4), LFU(), LFUTrap(50))
    assert match.requests == [0] * 50 + [1] * 50 + [2, 3] * 49
    assert (match.algorithm_cost, match.adversary_cost) == (97, 1)


def shares(adversary, key, game=GAME):
    counts = Counter(key(play(game, LRU(), adversary, steps=30_000, rng=0).requests))
    return {item: count / counts.total() for item, count in counts.items()}


@pytest.mark.slow
def test_distributions_have_their_frequencies():
    assert shares(Uniform(), list) == pytest.approx(dict.fromkeys(range(5), 0.2), abs=0.01)
    assert shares(Zipf(2, pages=2), list, Paging(1)) == pytest.approx({0: 0.8, 1: 0.2}, abs=0.01)
    path = dict.fromkeys([(0, 1), (1, 0), (1, 2), (2, 1)], 0.25)
    assert shares(RandomWalk(nx.path_graph(3)), pairwise) == pytest.approx(path, abs=0.01)
    complete = dict.fromkeys(nx.complete_graph(5, nx.DiGraph).edges, 0.05)
    assert shares(RandomWalk(), pairwise, Paging(4, pages=9)) == pytest.approx(complete, abs=0.01)
    chain = MarkovChain([["2/3", "1/3"], [1, 0]], states="ab")
    expected = {("a", "a"): 0.5, ("a", "b"): 0.25, ("b", "a"): 0.25}
    assert shares(chain, pairwise, Paging(1)) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: MarkovChain([[0.5, 0.4], [0, 1]]), "row 0 of the matrix sums to 0.9"),
        (lambda: MarkovChain([[2, -1], [0, 1]]), "negative"),
        (lambda: MarkovChain([[1], [1]]), "need 2 entries"),
        (lambda: Mixture([[0], [1]], [1]), "2 sequences but 1"),
        (lambda: Replay([]), "no requests"),
        (lambda: Replay("trace.txt"), "read_trace"),
        (lambda: Replay("1 2 3"), "each character"),
        (lambda: Replay([[1]]), "hashable"),
        (lambda: RandomWalk(nx.empty_graph(2)), "no neighbour"),
        (lambda: ObliviousCopy(RandomWalk()), "takes an adaptive"),
    ],
)
def test_bad_adversaries_are_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()
