"""Unlimited pages agree with many pages, with and without symmetry, however a policy is written."""

import math
import random

import pytest

from algorithms import ARC, FIFO, LIFO, LRU, EvictionPolicy, Marking, Random
from experiments import solve
from games import InputError, Paging
from tests.experiments.exact.own_games import plain, trials


class ByComprehension(EvictionPolicy):
    """Marking."""

    def start(self, cache):
        self.marked = set()

    def evict(self, cache, page, coins):
        if all(each in self.marked for each in cache):
            self.marked = set()
        return coins.choice([each for each in cache if each not in self.marked])

    def accessed(self, page):
        self.marked = {page} if len(self.marked | {page}) > self.game.k else self.marked | {page}


class ByMin(EvictionPolicy):
    """LRU."""

    def start(self, cache):
        self.order = list(cache)

    def evict(self, cache, page, coins):
        victim = min(cache, key=self.order.index)
        self.order.remove(victim)
        return victim

    def accessed(self, page):
        self.order = [each for each in self.order if each != page] + [page]


class BySorted(EvictionPolicy):
    """It evicts one of the two oldest, by ages in a dict."""

    def start(self, cache):
        self.age = {page: age for age, page in enumerate(cache)}

    def evict(self, cache, page, coins):
        victim = coins.choice(sorted(cache, key=self.age.get)[-2:], [1, 2][-len(cache) :])
        del self.age[victim]
        return victim

    def accessed(self, page):
        others = sorted(set(self.age) - {page}, key=self.age.get)
        self.age = {each: age for age, each in enumerate([page, *others])}


class Ghost(ByMin):
    """It evicts the newest page if the requested one was the last victim, and else the oldest."""

    def start(self, cache):
        self.order, self.ghost = list(cache), None

    def evict(self, cache, page, coins):
        self.ghost = self.order.pop(-1 if page == self.ghost else 0)
        return self.ghost


class Smallest(EvictionPolicy):
    def evict(self, cache, page, coins):
        return min(cache)


class FirstOfASet(EvictionPolicy):
    def evict(self, cache, page, coins):
        return sorted(set(cache))[0]


class Favourite(ByMin):
    name = 0

    def evict(self, cache, page, coins):
        victim = min(cache, key=lambda each: (each == self.name, self.order.index(each)))
        self.order.remove(victim)
        return victim


class FarFavourite(Favourite):
    name = 1000


class NamedFavourite(Favourite):
    name = "index.html"


class ByParity(ByMin):
    def evict(self, cache, page, coins):
        return self.order.pop(page % 2)


class InATable(ByMin):
    pinned = frozenset({77})

    def evict(self, cache, page, coins):
        return self.order.pop(1 if self.order[0] in self.pinned else 0)


class RandomPolicy(EvictionPolicy):
    """It keeps a list of the cached pages and one ghost, and a seeded table says what to do at each place."""

    def __init__(self, seed):
        self._seed, self._tosses = seed, seed % 3 == 0

    def start(self, cache, coins):
        self.order, self.ghost = list(cache), None
        self.mood = coins.flip() if self._seed % 4 == 0 else False

    def draw(self, what, page, options):
        place = self.order.index(page) if page in self.order else page == self.ghost
        return random.Random(f"{self._seed} {what} {place} {self.mood}").choice(options)

    def evict(self, cache, page, coins):
        places = range(len(self.order))
        place = (
            coins.choice(places) if self._tosses and page != self.ghost else self.draw("evict", page, places)
        )
        victim = self.order.pop(place)
        self.ghost = self.draw("ghost", page, [victim, victim, None])
        return victim

    def accessed(self, page):
        place, mood = (
            self.draw("place", page, range(self.game.k)),
            self.draw("mood", page, [self.mood, False]),
        )
        self.order = [each for each in self.order if each != page]
        self.order.insert(place, page)
        self.mood = mood


def agree(policy, against="oblivious", baseline=None, k=2, h=2, pages=7):
    unlimited = solve(Paging(k, h=h), policy, against, baseline=baseline)
    many = solve(Paging(k, pages, h=h, initial=()), policy, against, baseline=baseline)
    assert unlimited.ratio is not None
    assert (unlimited.ratio, unlimited.additive) == (many.ratio, many.additive)
    assert "unlimited pages" in str(unlimited) and f"for {pages} pages" in str(many)
    trials.require_verified(unlimited.certificate, (unlimited.ratio,) * 2, unlimited.game, policy, baseline)
    return unlimited


@pytest.mark.slow
@pytest.mark.parametrize(
    ("policy", "h"),
    [(FIFO(), 1), (LIFO(), 2), (Marking(), 1), (ByComprehension(), 2), (ByMin(), 2), (Ghost(), 2)],
    ids=repr,
)
def test_unlimited_pages_agree_with_many(policy, h):
    solution = agree(policy, h=h)
    trials.require_reached(solution, policy)
    few = Paging(2, 4, h=h, initial=())
    assert solution.ratio == trials.near(plain.ratio(few, policy, "oblivious", strict=False, most=2_000))


@pytest.mark.slow
@pytest.mark.parametrize("policy", [Random(), BySorted()], ids=repr)
def test_they_agree_against_adaptive_online(policy):
    trials.require_reached(agree(policy, "adaptive-online"), policy)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("policy", "baseline", "h"),
    [(LRU(), Marking(), 2), (Ghost(), FIFO(), 1)],
)
def test_they_agree_against_a_baseline(policy, baseline, h):
    solution = agree(policy, baseline=baseline, h=h)
    assert (
        solution.ratio
        == solve(Paging(2, 5, h=h, initial=()), policy, baseline=baseline, symmetry=False).ratio
    )


def random_policy(seed):
    policy, h = RandomPolicy(seed), 1 + seed // 2 % 2
    against = "adaptive-online" if seed % 3 == 0 or seed % 8 == 0 else "oblivious"
    solution = agree(policy, against, h=h)
    assert solution.ratio == solve(Paging(2, 6, h=h, initial=()), policy, against, symmetry=False).ratio
    trials.require_reached(solution, policy)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_they_agree_for_random_policies(seed):
    random_policy(seed)


@pytest.mark.slow
def test_they_agree_for_a_policy_with_ghost_lists():
    assert agree(ARC(), pages=8).ratio < math.inf


@pytest.mark.slow
@pytest.mark.parametrize(
    "policy",
    [Smallest(), FirstOfASet(), Favourite(), FarFavourite(), NamedFavourite(), ByParity(), InATable()],
    ids=repr,
)
def test_a_policy_that_names_pages_is_refused_on_unlimited_ones(policy):
    with pytest.raises(InputError, match="does not tell pages apart by name"):
        solve(Paging(2), policy)
    with pytest.raises(InputError, match="does not tell pages apart by name"):
        solve(Paging(2), LRU(), baseline=policy)
    game = Paging(2, pages=4)
    assert solve(game, policy).ratio == trials.near(plain.ratio(game, policy, "oblivious", strict=False))
