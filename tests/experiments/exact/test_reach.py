"""The best possible ratios at the edge of the solver's reach."""

import json
from fractions import Fraction

import networkx
import pytest

import algorithms
import experiments
import games
from adversaries import Uniform
from experiments import solve_game, verify, yao_bound
from games import KServer, ListUpdate, Metric, Paging, SkiRental, play
from games.core.numbers import harmonic
from tests.support import outside

NAMES = {
    "networkx": networkx,
    **{name: getattr(each, name) for each in (games, algorithms, experiments) for name in each.__all__},
}
SLOW = ("WorkFunction", "BinStretching(3, 14)")  # these are in the benchmarks


@pytest.mark.parametrize("section", ["reach", "games", "policies"])
def test_the_values_of_the_field(section):
    for entry in json.loads(outside("REFEREE_FIELD_VALUES").read_text())[section]:
        if not any(name in entry["call"] for name in SLOW):
            assert str(eval(entry["call"], NAMES).ratio) == entry["ratio"], entry


@pytest.mark.parametrize(("k", "pages"), [(3, 6), (4, 7), (8, 9)])
def test_randomised_paging_has_h_k(k, pages):
    assert verify(solve_game(Paging(k, pages=pages)).certificate).certificate.bounds == (harmonic(k),) * 2


def test_more_memory_than_the_work_function_closes_the_circle_of_six():
    solution = solve_game(KServer(2, Metric.circle(6)))
    assert verify(solution.certificate).certificate.bounds == (Fraction(23, 15),) * 2
    assert solution.ratio < Fraction(20, 13)  # what one distribution for each work function can do


def test_uniform_requests_bound_a_list_of_four_as_a_long_match_shows():
    game = ListUpdate(4)
    match = play(game, algorithms.MoveToFront(), Uniform(), 20_000, rng=0)
    assert float(yao_bound(game, Uniform()).ratio) == pytest.approx(float(match.ratio), rel=0.01)


def test_the_unit_of_cost_does_not_matter():
    ratios = {solve_game(SkiRental(unit, 10 * unit)).ratio for unit in (1, 10**8, Fraction(1, 10**12))}
    assert ratios == {1 / (1 - Fraction(9, 10) ** 10)}
    assert solve_game(SkiRental(10**8 + 1, 10**9)).ratio is not None


def test_a_linear_program_that_fails_is_reported(monkeypatch):
    import highspy

    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kSolveError)
    solution = solve_game(Paging(2, pages=4))
    assert solution.lower < Fraction(3, 2) < solution.upper == 2
    assert "HiGHS did not solve a linear program (solve error)" in str(solution)
