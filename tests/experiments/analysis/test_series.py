from dataclasses import replace
from fractions import Fraction as F

import pytest
from matplotlib.figure import Figure

from algorithms import LRU, MoveToFront
from experiments import solve, solve_range
from experiments.analysis.ratio_series import solve_each
from experiments.exact.limits import Clock
from experiments.plots import plot_series
from games import InputError, LimitError, ListUpdate, Paging, SkiRental


def paging(k):
    return Paging(k, pages=k + 1)


def test_known_formulas():
    series = solve_range(ListUpdate, range(1, 5), MoveToFront())
    assert series.ratios == {n: F(2 * n, n + 1) for n in range(1, 5)} and series.guess == "2n/(n + 1)"
    best = solve_range(lambda b: SkiRental(1, b), range(2, 6), against="adaptive-offline")
    assert best.guess == "2 - 1/b" and "strict" in str(best) and "A guess, not proved" in str(best)


def test_bounds_stay_bounds_and_can_refute_a_guess():
    series = solve_range(paging, range(1, 5), LRU())

    def with_bounds(k, lower, upper):
        return replace(
            series, solutions={**series.solutions, k: series.solutions[k].amended(lower=lower, upper=upper)}
        )

    loose = with_bounds(4, F(7, 2), 5)
    assert loose.guess == "k" and list(loose.table().rows[-1][2:]) == ["7/2 to 5", "", "bounds"]
    assert "all 3 exact values" in str(loose) and loose.to_dict()["rows"][-1]["ratio"] is None
    lines = {
        line.get_label(): line.get_xydata().tolist()
        for line in plot_series(loose, Figure().add_subplot()).lines
    }
    assert lines["exact"] == [[1, 1], [2, 2], [3, 3]] and "a guess: k" in lines
    assert (lines["lower bound"], lines["upper bound"]) == ([[4, 3.5]], [[4, 5]])
    assert with_bounds(4, F(9, 2), 5).guess is None


def test_a_limit_or_an_interrupt_keeps_the_other_values():
    def solver(game):
        if game.k == 2:
            raise LimitError("it is too large")
        return solve(game, LRU())

    games = {k: paging(k) for k in (1, 2, 3)}
    series = solve_each("k", games, solver)
    assert series.ratios == {1: 1, 3: 3} and "k = 2: Not solved: it is too large." in str(series)
    assert [row["kind"] for row in series.to_dict()["rows"]] == ["exact", "not solved", "exact"]
    assert solve_each("k", games, solver, Clock(1e-9)).ratios == {1: 1}
    with pytest.raises(LimitError, match="too large"):
        solve_each("k", {2: paging(2)}, solver)


@pytest.mark.parametrize(
    ("family", "values", "message"),
    [
        (paging(2), [2], "a function"),
        (paging, [], "whole numbers"),
        (paging, [2.5], "whole"),
        (paging, 3, "whole"),
    ],
)
def test_bad_input(family, values, message):
    with pytest.raises(InputError, match=message):
        solve_range(family, values, LRU())
