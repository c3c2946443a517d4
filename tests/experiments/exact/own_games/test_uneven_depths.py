"""Backward induction must hold where one state is reached after different numbers of requests."""

from fractions import Fraction
from itertools import permutations, product

import pytest

from adversaries import Mixture, Shuffled
from experiments import solve_game, verify, yao_bound
from games import Game, IllegalMove


class Toll(Game):
    """There is nothing to choose, so every algorithm has the ratio 1."""

    requests, initial, strict = ("a", "b", "c", "d"), 0, True

    def answers(self, configuration, request):
        return [0]

    def move(self, configuration, request, answer):
        return 0, 1 + self.requests.index(request)


class Detour(Toll):
    opening = 0

    def advance(self, context, request):
        ways = {(0, "a"): 2, (0, "b"): 1, (1, "c"): 2, (2, "d"): 3}
        if (context, request) not in ways:
            raise IllegalMove("there is no such way")
        return ways[context, request]

    def may_stop(self, context):
        return context == 3

    def observe(self, context, request):
        return request

    def move(self, configuration, request, answer):
        return 0, int(request == "d")


@pytest.mark.parametrize("deterministic", [False, True])
def test_a_context_with_a_short_and_a_long_way_to_it(deterministic):
    solution = solve_game(Detour(), deterministic=deterministic)
    assert solution.ratio == 1
    verify(solution.certificate, game=Detour())


def test_multisets_of_several_sizes_that_leave_the_same_requests():
    for (x, y, z), longer in product(permutations("abc"), (2, 3)):
        law = Shuffled(Mixture([[x, y], [z] * longer + [y]], [Fraction(1, 3), Fraction(2, 3)]))
        assert yao_bound(Toll(), law).ratio == 1
