"""The best possible ratios at the edge of the solver's reach."""

from fractions import Fraction

import pytest

import algorithms
from adversaries import Uniform
from experiments import solve_game, verify, yao_bound
from games import KServer, ListUpdate, Metric, Paging, SkiRental, play
from games.core.numbers import harmonic


@pytest.mark.slow
@pytest.mark.parametrize(("k", "pages"), [(3, 6), (4, 7), (8, 9)])
def test_randomised_paging_has_h_k(k, pages):
    assert verify(solve_game(Paging(k, pages=pages)).certificate).certificate.bounds == (harmonic(k),) * 2


@pytest.mark.slow
def test_more_memory_than_the_work_function_closes_the_circle_of_six():
    solution = solve_game(KServer(2, Metric.circle(6)))
    assert verify(solution.certificate).certificate.bounds == (Fraction(23, 15),) * 2
    assert solution.ratio < Fraction(20, 13)  # what one distribution for each work function can do


def test_threats_close_four_servers_on_the_circle_of_five():
    solution = solve_game(KServer(4, Metric.circle(5)))
    assert verify(solution.certificate).certificate.bounds == (Fraction(13, 6),) * 2
    assert "The adversary is a Markov chain that remembers threats." in solution.notes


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
