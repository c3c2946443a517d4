import math
import random
import secrets

import pytest

import algorithms
from adversaries import Cruel
from algorithms import LFU, LRU, BuyOnDay, EvictionPolicy, Harmonic, Lazy, OnStar, WorkFunction
from experiments import check, estimate, replay, search, solve, solve_game
from experiments.parsing.players import catalogue
from games import ContractError, Game, IllegalMove, InputError, Paging
from tests.support import OneOfTheOldest

WITH_ARGUMENTS = [BuyOnDay(3), Lazy(algorithms.FWF()), Lazy(Harmonic()), OnStar(WorkFunction())]
WITH_ARGUMENTS += [
    algorithms.Ignoring(LRU()),
    algorithms.PredictedReservation(8),
    algorithms.UntilWrong(algorithms.BlindOracle(), LRU()),
]
LAWS = [{0: "1/2", 1: "1/2"}, {1: 1}, {0: "9/10", 100: "1/10"}]
WITH_ARGUMENTS += [
    algorithms.Threshold(1),
    algorithms.MeanThreshold(LAWS),
    algorithms.MedianThreshold(LAWS),
    algorithms.SampleThreshold(LAWS),
]
FOR_ANY_GAME = (algorithms.Combined, algorithms.RandomlyCombined)  # checked with the other predictions
CATALOGUE = [
    *(
        kind()
        for kind in catalogue(algorithms.Algorithm).values()
        if kind not in (*map(type, WITH_ARGUMENTS), *FOR_ANY_GAME)
    ),
    *WITH_ARGUMENTS,
    LFU(forget=True),
    WorkFunction("flow"),
]


@pytest.mark.parametrize("algorithm", CATALOGUE, ids=repr)
def test_the_catalogue_keeps_the_contract(algorithm):
    assert check(algorithm).games
    if algorithm.plays is Paging:
        assert check(algorithm, Paging(1, pages=3)).games


def test_a_policy_need_not_cope_with_a_cache_of_one_page():
    assert check(OneOfTheOldest()).games


def test_a_badly_shaped_game_is_explained():
    class Forgetful(Game):
        initial, requests = 0, [0, 1]

        def answers(self, state, task):
            return [0, 1]

        def move(self, state, task, answer):
            return answer

    class Forbidding(Forgetful):
        def move(self, state, task, answer):
            return answer, math.inf if answer == task else 1

    with pytest.raises(
        InputError, match=r"Forgetful.move must return \(a hashable configuration, the cost\)"
    ):
        solve_game(Forgetful())
    with pytest.raises(InputError, match="leave it out of `answers`"):
        solve_game(Forbidding())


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


@pytest.mark.parametrize("kind", [UsesRandom, UsesGlobalGenerator, UsesOwnGenerator, UsesEntropy])
def test_stray_randomness_never_passes_for_a_certain_result(kind):
    game = Paging(3, pages=4)
    result = estimate(game, kind(), Cruel(), steps=300, trials=12)
    assert result.randomised and result.low < result.high and "does not come from `coins`" in str(result)
    replayed = replay(game, [kind()], [0, 1, 2, 3] * 50)
    assert replayed.algorithms[kind.__name__].kind == "one sample" and "`coins`" in str(replayed)
    with pytest.raises(ContractError, match="outside `coins`"):
        search(game, kind(), budget=1000)


def test_check_finds_an_illegal_move():
    class EvictsTheRequest(EvictionPolicy):
        def evict(self, cache, page, coins):
            return page

    with pytest.raises(IllegalMove, match="not in the cache"):
        check(EvictsTheRequest())
