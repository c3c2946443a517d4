"""Costs that lie far apart or nearly tie defeat floats, and must still give the exact ratio."""

import random
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

from experiments import solve_game, verify
from experiments.exact.solvers import simplex
from games import Game, Metric, PriceSearch, TaskSystem


def two_days(low, middle, high):
    """Sell at `middle` on the first day with the probability p that makes both second days equally bad."""
    p = (high / high - low / middle) / (1 - low / middle + 1 - middle / high)
    return high / (p * middle + (1 - p) * high)


def test_an_irrational_price():
    solution = solve_game(PriceSearch(1, 2, days=2, prices=[1, 2**0.5, 2]))
    assert solution.ratio == two_days(Fraction(1), Fraction(repr(2**0.5)), Fraction(2))
    assert round(float(solution.ratio), 6) == 1.171573


@pytest.mark.parametrize(
    ("game", "ratio"),
    [
        (PriceSearch(1, 10**9, days=3, prices=[1, 10**3, 10**6, 10**9]), 2.996003),
        (TaskSystem(Metric.line([0, 2]), [(10**12, 0), (0, 10**12), (1, 0), (0, 1)]), 1.75),
        (PriceSearch(1, 10**400, days=2, prices=[1, 10**200, 10**400]), 2),
    ],
)
def test_costs_of_very_different_sizes(game, ratio):
    solution = solve_game(game)
    assert float(solution.ratio) == pytest.approx(ratio, abs=1e-6)
    assert verify(solution.certificate).certificate.bounds == (solution.ratio,) * 2


class Extreme(Game):
    strict, initial, requests, horizon = True, 0, range(2), 3

    def __init__(self, seed):
        chance = random.Random(seed)
        tiny = Fraction(1, 10**12)
        amounts = chance.choice(
            [[1, 10**3, 10**6, 10**12], [1, 1 + tiny, 1 + 2 * tiny, 2], [tiny, 1, 3, 10**20]]
        )
        self.maximise = chance.random() < 0.5
        cases = [
            (where, request, answer) for where in range(3) for request in range(2) for answer in range(2)
        ]
        self.moves = {case: (chance.randrange(3), chance.choice(amounts)) for case in cases}

    def answers(self, where, request):
        return range(2)

    def move(self, where, request, answer):
        return self.moves[where, request, answer]


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 2, *range(4, 17)])
def test_a_random_game_that_ends_is_solved_exactly(seed):
    game = Extreme(seed)
    solution = solve_game(game)
    assert solution.ratio is not None, solution.stopped
    assert verify(solution.certificate, game=game).certificate.bounds == (solution.ratio,) * 2


@pytest.mark.parametrize("seed", range(40))
def test_the_rational_simplex_agrees_with_scipy_from_any_guess(seed):
    chance = np.random.default_rng(seed)
    matrix = chance.integers(-2, 3, (12, 30)) * (chance.random((12, 30)) < 0.3)
    matrix[-1] = matrix[0] + matrix[1]  # a dependent row
    sides = matrix @ chance.integers(-(seed % 4 == 0) * 3, 2, 30)
    costs = chance.integers(0, 6, 30)
    rows = [{j: a for j, a in enumerate(row) if a} for row in matrix.tolist()]
    program = costs.tolist(), rows, sides.tolist(), chance.integers(-12, 30, seed % 20).tolist(), 1000
    plain = linprog(costs, A_eq=matrix, b_eq=sides)
    if plain.status == 2:
        with pytest.raises(simplex.Unsolved, match="infeasible"):
            simplex.minimise(*program)
        return
    best = simplex.minimise(*program)
    assert float(best.value) == pytest.approx(plain.fun)
    assert best.value == sum(price * int(sides[row]) for row, price in best.prices.items())
    assert [sum(a * best.x.get(j, 0) for j, a in row.items()) for row in rows] == sides.tolist()
