import random
from bisect import bisect_right
from fractions import Fraction
from itertools import accumulate

import numpy as np
import pytest

import algorithms
from adversaries import Cruel, Replay
from algorithms import ARC, CLOCK, LFU, S3FIFO, Partition, Reciprocal
from algorithms.paging.kernels import arc, random_victims, tape
from experiments.parsing.players import catalogue
from games import Paging, play, use_kernels
from games.core.coins import SampledCoins
from games.core.progress import listening
from games.referee.loop import cost_on

WITH_KERNELS = [
    *(
        kind()
        for kind in catalogue(algorithms.Algorithm).values()
        if "_kernel" in vars(kind) and kind.__module__.startswith("algorithms.paging.")
    ),
    CLOCK(set_on_load=True),
    LFU(forget=True),
    S3FIFO(small="1/3", ghost=2, threshold=1),
]


def random_game(rng):
    k = rng.choice([1, 2, 3, 5, 9, 24])
    pages = k + rng.choice([1, 2, k, 4 * k])
    draws = [lambda: rng.randint(1, 4), rng.random, lambda: Fraction(1, rng.randint(1, 10**30))]
    draw = rng.choice([None, None, None, *draws])
    weights = draw and [draw() for _ in range(pages)]
    return Paging(k, pages=pages, weights=weights, initial=rng.choice([None, (), [pages - 1]])), pages


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", WITH_KERNELS, ids=repr)
def test_kernels_equal_the_readable_classes(algorithm, monkeypatch):
    stretches = tape._stretches
    monkeypatch.setattr(tape, "_stretches", lambda start, stop, length: stretches(start, stop, 37))
    monkeypatch.setattr(Paging, "prefix_optima", lambda self, requests, lengths: [1] * len(lengths))
    rng = random.Random(0)
    for seed in range(40):
        game, pages = random_game(rng)
        requests = [int(pages * rng.random() ** 2) for _ in range(200)]
        if seed % 5 == 1:
            game, requests = Paging(game.k), [page if page % 2 else str(-page) for page in requests]
        adversary, results = Replay(requests) if seed % 5 else Cruel(), []
        for compiled in (False, True):
            with use_kernels(compiled):
                match = play(game, algorithm, adversary, 200, rng=seed, checkpoints=range(0, 200, 9))
            results.append((match.algorithm_cost, list(match.requests), match.checkpoints))
        assert results[0] == results[1], game
        assert not isinstance(match.requests, list)  # the kernel's array


def test_a_kernel_returns_to_python_often_enough_to_be_stopped():
    def interrupt(task, done, total):
        if done:
            reached.append(done)
            raise KeyboardInterrupt

    reached = []
    with use_kernels(True), listening(interrupt):
        for algorithm in (ARC(), Partition()):
            with pytest.raises(KeyboardInterrupt):
                play(Paging(100), algorithm, Cruel(), 10_000_000)
    assert max(reached) < 100_000


def test_arcs_rounded_target_tells_the_exact_one():
    rng, k, whole_again = random.Random(0), 200, 0
    target, p = arc.new_target(k), Fraction(0)
    for _ in range(1500):
        steps = [(rng.randint(-k, k), rng.choice([2, 6, 43, 47, 64, 94])) for _ in range(2)]
        for numerator, denominator in [*steps, *((-a, b) for a, b in steps)]:
            assert arc.shift(target, numerator, denominator, k)
            p = min(max(p + Fraction(numerator, denominator), 0), k)
            whole, part, rounded, _ = target.sums
            assert (whole, part == rounded == 0) == (p // 1, p % 1 == 0)
            whole_again += 0 < p < k and p % 1 == 0
        if rng.random() < 0.3:
            assert arc.shift(target, -k, 1, k) and arc.shift(target, 100, 1, k)
            p = Fraction(100)
    assert whole_again > 100


def test_arcs_kernel_admits_when_rounding_hides_a_whole_number():
    target = arc.new_target(100)
    assert arc.shift(target, 1, 47, 100) and arc.shift(target, 45, 94, 100)
    assert not arc.shift(target, 1, 2, 100)  # 1/47 + 45/94 + 1/2 = 1


def test_the_class_plays_where_a_kernel_cannot():
    game, requests = Paging(2, weights=[1, 3, 10**400, 2]), [2, 3, 0, 1] * 20
    with use_kernels(True):
        assert Reciprocal()._kernel(game, requests, SampledCoins(0), [80]) is None
        cost = cost_on(game, Reciprocal(), requests, SampledCoins(0))
    assert cost == 10**400 + cost % 10**400 < 10**400 + 200


def test_reciprocals_tree_draws_as_the_coins_do_even_at_a_boundary():
    shares, sums = [1 / weight for weight in range(3, 33)], np.zeros(128)
    for position, share in enumerate(shares):
        random_victims._set_share(sums, 2 * position, share)
    totals = list(accumulate(shares))
    for boundary in np.array(totals[:-1]) / totals[-1]:
        for toss in (np.nextafter(boundary, 0), boundary, np.nextafter(boundary, 1)):
            assert random_victims._draw(sums, 30, toss) == 2 * bisect_right(totals, toss * totals[-1])
