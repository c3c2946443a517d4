"""The adversary that chooses the requests, but not their order."""

from collections import Counter
from itertools import permutations

import pytest

import adversaries as against
import algorithms as use
from experiments import compare
from games import (
    IllegalMove,
    InputError,
    Makespan,
    Paging,
    play,
)


class Rising(against.RandomOrder):
    def requests(self, coins):
        yield from (1, 2, 3)


@pytest.mark.parametrize("adversary", [Rising(), against.Shuffled([1, 2, 3])], ids=repr)
def test_random_order_is_uniform(adversary):
    matches = [play(Makespan(2), use.ListScheduling(), adversary, rng=seed) for seed in range(600)]
    orders = Counter(tuple(match.requests) for match in matches)
    assert orders.keys() == set(permutations([1, 2, 3])) and all(65 < n < 135 for n in orders.values())
    assert all(match.randomised and match.to_dict()["against"] == "random-order" for match in matches)


def test_the_adversary_has_no_say_in_the_order():
    class Tossing(Rising):
        def requests(self, coins):
            coins.uniforms(5), self.private_run(coins).serve(1)
            return super().requests(coins)

    for seed in range(10):
        first, second = (play(Makespan(2), use.ListScheduling(), a, rng=seed) for a in (Rising(), Tossing()))
        assert first.requests == second.requests


def test_random_order_pays_the_optimum_of_the_shuffled_sequence():
    game = Paging(2, pages=3)
    match = play(game, use.LRU(), against.Shuffled(against.Periodic([0, 1, 2])), 90, rng=0)
    assert Counter(match.requests) == {0: 30, 1: 30, 2: 30}
    assert match.adversary_cost == game.optimum(match.requests) < game.optimum([0, 1, 2] * 30)
    # One order in three puts the large job last, for 3 instead of 2.
    table = compare(Makespan(2), [use.ListScheduling()], [against.Shuffled([1, 1, 2])], trials=400, rng=0)
    assert 7 / 6 in table.pairings[0].estimate.strict and table.pairings[0].theory is None


def test_what_cannot_be_shuffled_is_refused():
    with pytest.raises(InputError, match="oblivious adversary or a sequence"):
        against.Shuffled(against.Cruel())
    path = Paging(2, access_graph=[(0, 1), (1, 2)])
    with pytest.raises(IllegalMove, match="once shuffled"):
        play(path, use.LRU(), against.Shuffled([0, 1, 2, 1] * 20), rng=0)
