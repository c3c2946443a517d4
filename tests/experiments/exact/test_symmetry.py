"""Symmetry never changes an answer."""

import os
import subprocess
import sys
from collections import OrderedDict, deque
from dataclasses import dataclass

import numpy as np
import pytest

from algorithms import (
    CLOCK,
    FIFO,
    FWF,
    LRU,
    SIEVE,
    EvictionPolicy,
    GreedyDual,
    Lazy,
    Marking,
    Partition,
    Random,
)
from experiments import estimate, solve, verify
from games import Paging
from games.core.numbers import harmonic
from tests.support import OneOfTheOldest


class Mostly(LRU):
    """LRU, except that it evicts the newest page when `odd(self, cache, page)`."""

    def __init__(self, odd):
        self.odd = odd

    def evict(self, cache, page, coins):
        return self.order.popitem(last=bool(self.odd(self, cache, page)))[0]


def swallowing(self, cache, page):
    try:
        return page + 0 == 4
    except:  # noqa: E722
        return False


LOOKS = {
    "equality": lambda self, cache, page: page == 4,
    "a constant set": lambda self, cache, page: page in {4},
    "a dict": lambda self, cache, page: {1: True}.get(page),
    "an index": lambda self, cache, page: [0, 0, 0, 0, 1][page],
    "truth": lambda self, cache, page: not page,
    "membership": lambda self, cache, page: 4 in cache,
    "text": lambda self, cache, page: f"{page}" == "4",
    "isinstance": lambda self, cache, page: isinstance(page, int) and page == 4,
    "type": lambda self, cache, page: type(page) is int and page == 4,
    "the order of the cache": lambda self, cache, page: list(cache) == list(self.order)[::-1],
    "the order of a set": lambda self, cache, page: next(iter(set(self.order))) == next(reversed(self.order)),
    "one rare state": lambda self, cache, page: (*self.order, page) == (4, 1, 3, 2),
    "a bare except": swallowing,
}


@pytest.mark.slow
@pytest.mark.parametrize("look", LOOKS)
def test_a_policy_that_looks_at_page_numbers_gets_the_same_result(look):
    game, policy = Paging(3, pages=5), Mostly(LOOKS[look])
    reduced, plain = solve(game, policy), solve(game, policy, symmetry=False)
    assert reduced.ratio == plain.ratio > 3
    assert not reduced.certificate.symmetry and "Symmetry was not used" in str(reduced)


class OnceByNumber(EvictionPolicy):
    planned = 1

    def evict(self, cache, page, coins):
        victim, self.planned = self.planned, None
        return coins.choice(cache) if victim is None else victim


class QueueOfNumbers(EvictionPolicy):
    def start(self, cache):
        self.queue = np.arange(self.game.k)

    def evict(self, cache, page, coins):
        victim, self.queue = self.queue[0], np.append(self.queue[1:], page)
        return victim


@pytest.mark.parametrize(("policy", "ratio"), [(OnceByNumber(), 2.5), (QueueOfNumbers(), 2)])
def test_a_policy_that_holds_pages_as_plain_numbers_gets_the_same_result(policy, ratio):
    game = Paging(3, pages=4, h=2)
    solutions = [
        solve(game, policy, "adaptive-online", strict=True, symmetry=symmetry) for symmetry in (True, False)
    ]
    assert [solution.ratio for solution in solutions] == [ratio] * 2


class ByComprehension(Marking):
    def evict(self, cache, page, coins):
        if len(self.marked) == len(cache):
            self.marked = set()
        return coins.choice([other for other in cache if other not in self.marked])


class FirstUnmarked(Marking):
    def evict(self, cache, page, coins):
        if len(self.marked) == len(cache):
            self.marked.clear()
        return coins.choice(cache - self.marked, weights=range(1, len(cache - self.marked) + 1))


@dataclass
class Entry:
    page: int
    hit: bool = False


class OfObjects(EvictionPolicy):
    """CLOCK, with a deque and a dict that share their entries, and a kept view of the cache."""

    def start(self, cache):
        self.cache, self.ring = cache, deque(map(Entry, cache))
        self.entries = OrderedDict((entry.page, entry) for entry in self.ring)

    def evict(self, cache, page, coins):
        while self.ring[0].hit:
            self.ring[0].hit = False
            self.ring.rotate(-1)
        return self.entries.pop(self.ring.popleft().page).page

    def accessed(self, page):
        if page in self.cache:
            self.entries[page].hit = True
        else:
            self.ring.append(self.entries.setdefault(page, Entry(page)))


ALIKE = [LRU(), FIFO(), FWF(), CLOCK(), SIEVE(), GreedyDual(), Marking(), Random(), Partition(), Lazy(FWF())]


@pytest.mark.slow
@pytest.mark.parametrize(
    "algorithm", [*ALIKE, ByComprehension(), FirstUnmarked(), OneOfTheOldest(), OfObjects()], ids=repr
)
@pytest.mark.parametrize("game", [Paging(3, pages=4), Paging(3, pages=4, h=2, initial=())], ids=repr)
def test_the_ratio_and_the_constant_do_not_depend_on_symmetry(algorithm, game):
    reduced, plain = (
        solve(game, algorithm, "adaptive-offline", symmetry=symmetry) for symmetry in (True, False)
    )
    assert (reduced.ratio, reduced.additive) == (plain.ratio, plain.additive)
    assert reduced.certificate.symmetry == (type(algorithm) not in (FirstUnmarked, Lazy))
    assert reduced.states <= plain.states
    verify(reduced.certificate, algorithm)


def test_shared_objects_and_the_live_cache_survive_freezing():
    assert solve(Paging(3, pages=4), OfObjects()).ratio == solve(Paging(3, pages=4), CLOCK()).ratio == 5


def test_lru_on_twelve_pages_is_small_and_its_adversary_plays_real_pages():
    game = Paging(10, pages=12)
    solution = solve(game, LRU(), "adaptive-online")
    assert solution.ratio == 10 and solution.states < 100
    assert estimate(game, LRU(), solution.adversary, steps=800, trials=1).long_run.ratio == pytest.approx(
        10, rel=0.03
    )


def test_an_adversary_tracks_a_randomised_algorithm_through_renamings():
    game = Paging(4, pages=6)
    solution = solve(game, Random(), "adaptive-offline")
    measured = estimate(game, Random(), solution.adversary, steps=2000, trials=15, rng=0, confidence=0.999)
    assert solution.ratio == 4 * harmonic(4) and solution.ratio in measured.long_run
    assert measured.long_run.half_width < 0.5


@pytest.mark.slow
def test_the_worst_loop_does_not_depend_on_the_hash_seed():
    code = "import algorithms as a, experiments as e, games as g; print(e.solve(g.Paging(3), a.Marking()))"
    printed = {
        subprocess.check_output([sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "12"
    }
    assert len(printed) == 1
