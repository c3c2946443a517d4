import math
import subprocess
import sys
from itertools import product

import numpy as np
import pytest

import algorithms
from adversaries import Cruel, Mixture, RandomWalk, Replay, Shadows
from algorithms import FIFO, LRU, EvictionPolicy, Marking, Random
from experiments import compare, estimate, expected_cost, replay, solve, sweep
from experiments.measure.intervals import ratio_of_means
from experiments.measure.theory import published_ratio
from experiments.parsing.players import catalogue
from games import InputError, KServer, Metric, Paging, SkiRental, play
from tests.support import brute_paging

GAME = Paging(2, pages=3)


@pytest.mark.slow
def test_the_95_percent_intervals_cover_known_answers_93_to_97_percent_of_the_time():
    # On the walk a lazy algorithm faults on 1/3 of first requests and on 1/2 of the others.
    walks = [walk for walk in product(range(3), repeat=8) if all(map(int.__ne__, walk, walk[1:]))]
    strict = (1 / 3 + 7 / 2) / np.mean([brute_paging(2, {0, 1}, walk) for walk in walks])
    covered = np.zeros(2)
    for seed in range(1000):
        covered[0] += strict in estimate(GAME, Marking(), RandomWalk(), steps=8, trials=15, rng=seed).strict
        covered[1] += 1.5 in estimate(GAME, Marking(), RandomWalk(), steps=64, trials=10, rng=seed).long_run
    assert all(930 <= count <= 970 for count in covered), covered


def test_it_is_a_ratio_of_means_and_not_a_mean_of_ratios():
    mixture = Mixture([[2], [2, 0, 1] * 20])  # ratios 1 and 2, whose mean is 1.5
    result = estimate(GAME, LRU(), mixture, trials=400, rng=0)
    assert result.ratio == result.algorithm_cost / result.adversary_cost
    assert 1.9 < result.low <= 61 / 31 <= result.high


def test_the_long_run_ratio_drops_the_additive_constant():
    game = KServer(1, Metric.line([-1000, 0, 1]))
    far_start = Replay([1, 2] * 100)

    class Detour(algorithms.Algorithm):
        def serve(self, servers, point, coins):
            return ((servers[0], point), (point, 3 - point), (3 - point, point))

    result = estimate(game, Detour(), far_start, steps=200, trials=1)
    assert result.long_run.ratio == 3 and result.ratio < 1.5
    assert not result.randomised and "no coins" in str(result)


def test_a_long_run_ratio_without_an_interval_does_not_pass_for_the_limit():
    result = estimate(
        Paging(4, pages=(page for page in range(5))), LRU(), Cruel(), steps=100, trials=2, workers=2
    )
    assert (
        result.long_run.ratio == 75 / 18
        and "steps 26 to 100" in str(result)
        and "not the limit" in str(result)
    )


def test_a_zero_denominator_is_said_plainly():
    nothing = estimate(GAME, LRU(), Replay([0, 1]), trials=2)
    assert math.isnan(nothing.ratio) and "paid nothing, so the ratio is undefined" in str(nothing)

    class Flush(algorithms.Algorithm):
        def serve(self, cache, page, coins):
            return tuple(other for other in cache if other != page)

    endless = estimate(GAME, Flush(), Replay([0, 1]), trials=2, precision=0.1)
    assert endless.ratio == math.inf and "infinite" in str(endless) and not endless.precise


def test_a_denominator_that_may_be_zero_leaves_no_upper_end():
    interval = ratio_of_means(np.array([5.0, 6, 5, 6]), np.array([0.0, 0, 0, 1]), 0.95, certain=False)
    assert 0 < interval.low < interval.ratio == 22 and interval.high == math.inf


def test_one_trial_of_chance_claims_no_interval():
    result = estimate(GAME, Random(), Cruel(), steps=100, trials=1, rng=0)
    assert (result.low, result.high) == (0, math.inf) and not result.growing


def test_it_runs_until_a_precision_or_says_that_it_did_not():
    reached = estimate(GAME, Random(), Cruel(), steps=100, trials=5, rng=0, precision=0.05)
    assert reached.precise and reached.trials > 5 and reached.strict.half_width <= 0.05
    missed = estimate(GAME, Random(), Cruel(), steps=100, trials=5, rng=0, precision=1e-4, max_trials=30)
    assert missed.precise is False and missed.trials == 30 and "not reached" in str(missed)


def test_a_few_trials_that_happen_to_agree_do_not_end_the_search_for_precision():
    mixture = Mixture([[2, 0], [2]], ["9/10", "1/10"])
    result = estimate(GAME, LRU(), mixture, trials=2, rng=0, precision=0.5)
    assert result.trials == 100 and result.low < result.high


def test_filling_an_empty_cache_is_not_growth():
    assert not estimate(Paging(200), LRU(), Cruel(), steps=600, trials=1).growing


@pytest.mark.slow
def test_workers_do_not_change_the_result_for_a_class_in_a_script(tmp_path):
    (tmp_path / "script.py").write_text(
        """
from adversaries import RandomWalk
from algorithms import EvictionPolicy
from experiments import estimate
from games import Paging

class Mine(EvictionPolicy):
    def evict(self, cache, page, coins):
        return coins.choice(cache[:2])

for workers in (1, 2, 3):
    e = estimate(Paging(3, pages=4), Mine(), RandomWalk(), steps=100, trials=13, rng=7, workers=workers)
    print(e.strict, e.long_run, e.algorithm_cost)
"""
    )
    lines = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, check=True, capture_output=True
    ).stdout
    assert len(lines.splitlines()) == 3 and len(set(lines.splitlines())) == 1


@pytest.mark.slow
def test_an_error_in_a_worker_arrives_with_the_users_own_frame():
    class Broken(EvictionPolicy):
        def evict(self, cache, page, coins):
            return 1 // 0

    with pytest.raises(ZeroDivisionError) as caught:
        estimate(GAME, Broken(), Cruel(), steps=5, trials=2, workers=2)
    assert caught.traceback[-1].name == "evict"


@pytest.mark.parametrize(
    "bad", [{"trials": 0}, {"steps": -1}, {"confidence": 95}, {"precision": 0}, {"workers": 0}, {"rng": -1}]
)
def test_bad_arguments_are_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        estimate(GAME, LRU(), Cruel(), **{"steps": 10} | bad)


def test_replay_sums_costs_over_summed_optima():
    traces = ["abcabc", "abab"]
    result = replay(Paging(2), [LRU(), FIFO(), Random()], *traces, trials=300, rng=0)
    assert (result.requests, result.optimum) == (10, 6)
    assert (result.algorithms["LRU"].cost, result.algorithms["LRU"].ratio) == (8, 8 / 6)
    assert (
        sum(expected_cost(Paging(2), Random(), trace) for trace in traces) / 6
        in result.algorithms["Random"].interval
    )
    assert [score.kind for score in result.algorithms.values()] == ["exact", "exact", "estimate"]
    once = replay(Paging(2), [Random()], traces[0], rng=3).algorithms["Random"]
    assert (once.kind, once.cost) == (
        "one sample",
        play(Paging(2), Random(), Replay(traces[0]), rng=3).algorithm_cost,
    )


def test_compare_puts_three_kinds_of_number_side_by_side():
    result = compare(GAME, [Random(), algorithms.LFU()], [Shadows(), Cruel()], 400, 10, exact=True, rng=0)
    assert [(p.theory, p.exact and p.exact.ratio) for p in result.pairings] == [
        (2, 2),
        (3, 3),
        *[(math.inf, None)] * 2,
    ]
    assert result.pairings[1].estimate.ratio == pytest.approx(3, abs=0.15)
    assert "No exact value" in str(result) and "keeps growing" in str(result)


@pytest.mark.slow
@pytest.mark.parametrize(
    "game",
    [
        Paging(2, pages=4),
        Paging(3, pages=4),
        Paging(3, pages=5, h=2),
        Paging(2, weights=[1, 2, 5]),
        KServer(2, Metric.line([0, 1, 3])),
        SkiRental(1, 4),
    ],
    ids=repr,
)
def test_published_ratios_agree_with_computed_ones(game):
    compared = 0
    for kind, against in product(
        catalogue(algorithms.Algorithm).values(), ["oblivious", "adaptive-online", "adaptive-offline"]
    ):
        unsolvable = kind is algorithms.LFU or (
            kind in (Random, algorithms.Reciprocal) and against == "oblivious"
        )
        if not unsolvable and "_published_ratio" in vars(kind):
            published = published_ratio(game, kind(), against)
            if published is not None:
                assert solve(game, kind(), against).ratio == published, (kind, against)
                compared += 1
    assert compared >= 4


@pytest.mark.parametrize(("trials", "words"), [(1, "1 trial"), (2, "2 trials")])
def test_one_trial_is_singular(trials, words):
    measured = estimate(GAME, LRU(), Cruel(), steps=1, trials=trials, rng=0)
    assert f"{words} of up to 1 step, seed 0." in str(measured)
    assert f"; {words}, seed 0." in str(compare(GAME, [LRU()], [Cruel()], steps=20, trials=trials, rng=0))
    assert f"{words} a cell" in str(sweep([GAME], [LRU()], [Cruel()], steps=20, trials=trials, rng=0))
