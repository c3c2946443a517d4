import random
import secrets

import pytest

import algorithms
from algorithms import LFU, LRU, BuyOnDay, EvictionPolicy, Harmonic, Lazy, OnStar, WorkFunction
from experiments import check, solve
from experiments.naming.players import catalogue
from games import ContractError, IllegalMove, Paging

WITH_ARGUMENTS = [BuyOnDay(3), Lazy(algorithms.FWF()), Lazy(Harmonic()), OnStar(WorkFunction())]
CATALOGUE = [
    *(kind() for kind in catalogue(algorithms.Algorithm).values() if kind not in map(type, WITH_ARGUMENTS)),
    *WITH_ARGUMENTS,
    LFU(forget=True),
    WorkFunction("flow"),
]


@pytest.mark.parametrize("algorithm", CATALOGUE, ids=repr)
def test_the_catalogue_keeps_the_contract(algorithm):
    assert check(algorithm).games


TURN = [0]
GENERATOR = random.Random(0)


class UsesRandom(EvictionPolicy):
    def evict(self, cache, page, coins):
        return random.choice(cache)


class UsesGlobalGenerator(EvictionPolicy):
    def evict(self, cache, page, coins):
        return GENERATOR.choice(cache)


class UsesOwnGenerator(EvictionPolicy):
    def __init__(self):
        self.rng = random.Random(0)

    def evict(self, cache, page, coins):
        return self.rng.choice(cache)


class UsesEntropy(EvictionPolicy):
    def evict(self, cache, page, coins):
        return secrets.choice(cache)


def next_turn():
    TURN[0] = 1 - TURN[0]
    return TURN[0]


class UsesGlobal(EvictionPolicy):
    def evict(self, cache, page, coins):
        return cache[-next_turn()]


class UsesClassAttribute(LRU):
    history = []

    def accessed(self, page):
        self.history.append(page)
        super().accessed(page)


@pytest.mark.parametrize("tool", [check, lambda algorithm: solve(Paging(3, pages=5), algorithm)])
@pytest.mark.parametrize(
    ("kind", "cause"),
    [
        (UsesRandom, "`random` module"),
        (UsesGlobalGenerator, "global generator `GENERATOR`"),
        (UsesOwnGenerator, "'rng' holds a random generator"),
        (UsesEntropy, "randomness outside `coins`"),
        (UsesGlobal, "global `TURN`"),
        (UsesClassAttribute, "class attribute `UsesClassAttribute.history`"),
    ],
)
def test_a_breach_is_named_by_check_and_by_solve(tool, kind, cause):
    with pytest.raises(ContractError, match=cause):
        tool(kind())


def test_check_finds_an_illegal_move():
    class EvictsTheRequest(EvictionPolicy):
        def evict(self, cache, page, coins):
            return page

    with pytest.raises(IllegalMove, match="not in the cache"):
        check(EvictsTheRequest())
