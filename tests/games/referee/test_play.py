import math
import random
import tracemalloc
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adversaries import (
    AdaptiveOnline,
    Bait,
    Cruel,
    GreedyTrap,
    LIFOTrap,
    Oblivious,
    RandomWalk,
    Replay,
    Shadows,
    Zipf,
)
from algorithms import (
    FIFO,
    LRU,
    SIEVE,
    Algorithm,
    BreakEven,
    DoubleCoverage,
    Harmonic,
    Lazy,
    Marking,
    Random,
    Reciprocal,
)
from games import IllegalMove, InputError, KServer, LimitError, Metric, Paging, SkiRental, play, use_kernels
from games.core.coins import SampledCoins, ScriptedCoins
from games.referee import loop
from tests.support import OneOfTheOldest

GAME = Paging(2, pages=4)
LINE = KServer(2, Metric.line([0, 1, 5]))


class Says(Algorithm):
    def __init__(self, answer):
        self.answer = answer

    def serve(self, configuration, request, coins):
        return () if request == 1 else self.answer


@pytest.mark.parametrize(
    ("game", "answer", "request_", "rule"),
    [
        (GAME, (3,), 2, "evicts 3, which is not in the cache"),
        (GAME, (0, 0), 2, "evicts 0, which is not in the cache"),
        (GAME, (), 2, "needs an eviction"),
        (GAME, (0,), 0, "evicts the requested page"),
        (GAME, None, 2, "tuple of evicted pages"),
        (GAME, {0}, 2, "whole new cache"),
        (LINE, (), 2, "leaves no server"),
        (LINE, ((2, 0),), 2, "where there is none"),
        (LINE, ((0, 7),), 2, "not a point"),
        (LINE, 0, 2, "tuple of moves"),
    ],
)
def test_an_illegal_answer_names_the_step_the_player_and_the_rule(game, answer, request_, rule):
    with pytest.raises(IllegalMove, match=f"step 2 by the algorithm Says.*{rule}") as caught:
        play(game, Says(answer), Replay([1, request_]))
    assert caught.value.step == 2


def test_the_adversarys_moves_are_checked_too():
    class Cheat(AdaptiveOnline):
        def request(self, view, coins):
            return 2

        def answer(self, cache, page, coins):
            return ()

    with pytest.raises(IllegalMove, match="step 1 by the adversary Cheat: the cache is full"):
        play(GAME, LRU(), Cheat(), steps=5)
    with pytest.raises(IllegalMove, match=r"step 3 by the adversary Replay.*4 is not a page"):
        play(GAME, LRU(), Replay([0, 1, 4]))


@pytest.mark.parametrize(
    ("game", "algorithm", "adversary", "message"),
    [
        (LINE, LRU(), Cruel(), "LRU plays Paging"),
        (GAME, Harmonic(), Cruel(), "Harmonic plays KServer"),
        (GAME, Lazy(Harmonic()), Cruel(), "Harmonic plays KServer"),
        (SkiRental(1, 3), BreakEven(), Cruel(), "Cruel plays Paging or KServer"),
        (GAME, LRU(), Bait(), "Bait plays PriceSearch"),
        (LINE, Harmonic(), LIFOTrap(), "plays Paging"),
        (KServer(2, Metric.circle(5)), DoubleCoverage(), Cruel(), "line or a tree"),
        (KServer(2, Metric.uniform(2)), Harmonic(), GreedyTrap(), "found no two points"),
        (Paging(3, pages=3), LRU(), Cruel(), "needs at least 4 pages"),
        (Paging(3, pages=3), LRU(), RandomWalk(), "needs at least 4 pages"),
        (Paging(3, pages=5, h=2), LRU(), Shadows(), "as many pages"),
        (Paging(3), LRU(), Zipf(), "needs pages=N"),
        (GAME, LRU, Cruel(), r"pass an instance, LRU\("),
        (GAME, Cruel(), LRU(), "expected an instance of Algorithm"),
    ],
)
def test_a_player_that_does_not_fit_says_so_before_play(game, algorithm, adversary, message):
    with pytest.raises(InputError, match=message):
        play(game, algorithm, adversary, steps=10)


def test_steps_are_optional_only_for_a_finite_sequence(monkeypatch):
    class Forever(Oblivious):
        def requests(self, coins):
            while True:
                yield 0

    assert play(GAME, LRU(), Replay(iter([2, 3, 2]))).requests == [2, 3, 2]
    assert play(GAME, LRU(), Replay([2, 3, 2]), steps=2).requests == [2, 3]
    with pytest.raises(InputError, match="never stops"):
        play(GAME, LRU(), Cruel())
    monkeypatch.setattr(loop, "MAX_OPEN_ENDED", 100)
    with pytest.raises(LimitError, match="still going"):
        play(GAME, LRU(), Forever())


def test_a_matchs_ratio():
    ratio = play(GAME, LRU(), Cruel(), steps=5).ratio
    assert (ratio, f"{ratio:.2f} {ratio}") == (Fraction(5, 3), "1.67 5/3")
    assert math.isnan(play(GAME, LRU(), Replay([0, 1])).ratio)


@pytest.mark.parametrize("adversary", [Cruel(), Shadows(), RandomWalk()])
def test_a_checkpoint_is_the_match_cut_short(adversary):
    match = play(GAME, Marking(), adversary, 300, rng=1, checkpoints=[7, 280, 999])
    shorter = [play(GAME, Marking(), adversary, steps, rng=1) for steps in (7, 280)]
    assert [(c.steps, c.algorithm_cost, c.adversary_cost) for c in match.checkpoints] == [
        (m.steps, m.algorithm_cost, m.adversary_cost) for m in shorter
    ]


def test_rng_works_as_in_scipy_and_touches_no_global_state():
    def requests(rng):
        return play(GAME, Random(), Cruel(), 50, rng=rng).requests

    before = random.getstate(), np.random.get_state()[1].tolist()
    generator = np.random.default_rng(3)
    assert requests(generator) == requests(np.random.default_rng(3)) != requests(generator)
    unseeded = play(GAME, Random(), Cruel(), 50)
    assert unseeded.requests == requests(unseeded.seed) != requests(None)
    assert before == (random.getstate(), np.random.get_state()[1].tolist())


def test_the_prototypes_are_never_changed():
    algorithm, adversary = LRU(), Shadows()
    before = dict(vars(algorithm)), dict(vars(adversary))
    play(GAME, algorithm, adversary, 20)
    assert (vars(algorithm), vars(adversary)) == before


@pytest.mark.slow
def test_a_long_match_keeps_little_more_than_its_requests():
    with use_kernels(True):
        play(GAME, Lazy(LRU()), RandomWalk(), 10)
        tracemalloc.start()
        match = play(GAME, Marking(), Shadows(), 20_000, rng=0)
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
    assert match.transcript is None
    assert peak < 50 * 20_000


def test_sampled_coins_follow_the_enumerated_law():
    def toss(coins):
        return coins.choice("abc", [1, 0, 0.5]), coins.flip(Fraction(1, 4)), coins.shuffled({3, 1, 2})[0]

    law, coins = Counter(), SampledCoins(0)
    for probability, result in ScriptedCoins().outcomes(toss):
        law[result] += probability
    counts = Counter(toss(coins) for _ in range(6000))
    assert law["a", True, 2] == Fraction(2, 3) / 4 / 3
    assert sum(law.values()) == 1
    assert counts.keys() == law.keys()
    assert all(abs(counts[result] - 6000 * p) < 4 * math.sqrt(6000 * p) for result, p in law.items())


pages = st.lists(st.integers(0, 7), min_size=1, max_size=80)


def test_only_the_very_class_gets_its_kernel():
    class Newest(LRU):
        def evict(self, cache, page, coins):
            return self.order.popitem()[0]

    patched = FIFO()
    patched.evict = lambda cache, page, coins: cache[-1]
    with use_kernels(True):
        costs = [
            play(GAME, a, Replay([2, 0, 2, 0])).algorithm_cost for a in (LRU(), Newest(), FIFO(), patched)
        ]
        assert not isinstance(play(GAME, LRU(), Cruel(), 10).requests, list)  # the kernel's array
    assert costs == [2, 1, 2, 1]


@pytest.mark.parametrize("algorithm", [OneOfTheOldest(), SIEVE(), Reciprocal()], ids=repr)
@given(pages, st.sampled_from([None, [0.1, 0.7, 1, 2, 3, 4, 5, 6]]), st.sampled_from([None, ()]))
def test_a_policy_plays_the_same_watched_or_not(algorithm, requests, weights, initial):
    game = Paging(3, pages=8, weights=weights, initial=initial)
    costs = {
        play(game, algorithm, Replay(requests), rng=0, transcript=watched).algorithm_cost
        for watched in (False, True)
    }
    assert len(costs) == 1


@pytest.mark.parametrize("victim", [9, [0], None])
def test_a_policys_illegal_victim_is_reported_at_its_step(victim):
    class Late(LRU):
        def evict(self, cache, page, coins):
            return victim if page == 3 else super().evict(cache, page, coins)

    with pytest.raises(IllegalMove, match=r"step 20001 by the algorithm Late.*not in the cache"):
        play(GAME, Late(), Replay([0, 1, 2, 0] * 5000 + [3, 0]))


@given(st.lists(st.integers(0, 6) | st.sampled_from("abc"), min_size=1, max_size=200), st.integers(1, 60))
def test_the_cache_is_in_ascending_order_however_rarely_it_is_asked(requests, period):
    class Asks(FIFO):
        faults = 0

        def evict(self, cache, page, coins):
            self.faults += 1
            if self.faults % period == 0:
                assert list(cache) == sorted(self.queue, key=lambda page: (isinstance(page, str), page))
            return super().evict(cache, page, coins)

    assert play(Paging(3), Asks(), Replay(requests * 3)).algorithm_cost >= len(set(requests))
