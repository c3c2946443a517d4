"""What a solve gives when it cannot finish, and what it says of itself."""

import math
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest

from adversaries import Mixture, RandomWalk
from algorithms import FIFO, LRU, Algorithm, BlindOracle, Combined, Harmonic, Marking, MoveToFront
from experiments import Certificate, frontier, solve, solve_game, tradeoff, verify, yao_bound
from experiments.exact.players.table import TableAlgorithm
from games import (
    Forecast,
    Game,
    InputError,
    KServer,
    LimitError,
    ListUpdate,
    Makespan,
    Metric,
    Paging,
    SkiRental,
)
from tests.support import ROOT


@pytest.mark.parametrize(
    "work",
    [
        lambda **limit: solve(KServer(2, Metric.circle(5)), Harmonic(), "adaptive-offline", **limit),
        lambda **limit: solve_game(KServer(2, Metric.circle(6)), "adaptive-offline", **limit),
        lambda **limit: solve_game(Paging(3, pages=5), **limit),
    ],
)
def test_a_solve_gets_all_the_time_that_it_is_given(ticks, work):
    ratio, needed = work(time_limit=1e9).ratio, ticks.monotonic()
    assert ratio is not None and work(time_limit=needed * 1.02).ratio == ratio


@pytest.mark.parametrize(
    "work",
    [
        lambda: solve(ListUpdate(12), MoveToFront(), time_limit=1),
        lambda: solve(Paging(300, pages=301), Marking(), time_limit=1),
        lambda: solve_game(Makespan(12, sizes=range(1, 40), total=400), time_limit=1),
        lambda: tradeoff(Paging(8, pages=12), BlindOracle(), time_limit=1).always,
    ],
)
def test_an_oversize_solve_ends_soon_after_its_limit_with_a_bound(ticks, work):
    solution = work()
    assert 1 <= ticks.monotonic() < 1.9 and solution.lower >= 1 and "time limit of 1 s" in solution.stopped


def test_a_bound_without_a_certificate_says_so(ticks):
    solution = solve(Paging(300, pages=301), Marking(), time_limit=0.01)
    assert solution.lower == 1 and solution.certificate is None and "does not cover it" in str(solution)


@pytest.mark.slow
def test_the_greedy_algorithm_bounds_a_search_that_is_cut_short(ticks):
    solution = solve_game(Makespan(3, sizes=range(1, 7), total=21), "adaptive-offline", time_limit=12)
    assert 1 < solution.lower <= solution.upper == Fraction(5, 3)
    assert verify(solution.certificate).certificate.bounds == (solution.lower, solution.upper)


class Packets(Game):
    """A packet must be sent now or at the next tick, and a tick sends one. The best of each kind is held."""

    maximise, initial = True, (0, 0)
    requests = [*((weight, lax) for weight in range(1, 11) for lax in (0, 1)), "tick"]

    def answers(self, held, request):
        return ("urgent", "lax") if request == "tick" else ("keep",)

    def move(self, held, request, answer):
        urgent, lax = held
        if request == "tick":
            return ((lax, 0), urgent) if answer == "urgent" else ((0, 0), lax)
        weight, waits = request
        return ((urgent, max(lax, weight)) if waits else (max(urgent, weight), lax)), 0


@pytest.mark.slow
def test_an_adversary_that_keeps_to_few_requests_may_need_the_last():
    solution = solve_game(Packets(), "adaptive-offline", max_states=3_000)
    assert solution.stopped and 1 < solution.lower <= solution.upper < math.inf
    verified = verify(solution.certificate, game=solution.game)
    assert verified.certificate.bounds == (solution.lower, solution.upper)


@pytest.mark.slow
@pytest.mark.parametrize(("against", "robustness"), [("oblivious", 2), ("adaptive-offline", "5/2")])
def test_a_frontier_at_a_limit_has_true_bounds(ticks, against, robustness):
    game = Forecast(SkiRental(1, 5))
    true, needed = frontier(game, against, time_limit=1e9).at(robustness).ratio, ticks.monotonic()
    points = [frontier(game, against, time_limit=needed * share).at(robustness) for share in (0.01, 0.6)]
    assert all(point.lower <= true <= point.upper and "time limit" in str(point) for point in points)
    assert points[-1].lower >= 1 and points[-1].upper <= Fraction(robustness)
    assert "bounds" in str(frontier(game, against, max_states=20).table([robustness]))


@pytest.mark.parametrize("distribution", [RandomWalk(3), Mixture([[0, 1], [2]])])
def test_a_distribution_that_costs_nothing_says_why_it_shows_no_bound(distribution):
    bound = yao_bound(Paging(3, pages=4), distribution)
    assert bound.ratio == 0 and bound.to_dict()["kind"] == "trivial lower bound"
    assert "neither the best algorithm nor the optimum pays" in str(bound) and "nan" not in str(bound)


class Fractional(Game):
    """Two vertices can take one unit each. `answers` lists only whole ones."""

    maximise, strict, initial, horizon = True, True, (0, 0), 2
    requests = [(0,), (1,), (0, 1)]

    def answers(self, loads, neighbours):
        return [(0, 0), *((int(v == 0), int(v == 1)) for v in neighbours if loads[v] == 0)]

    def move(self, loads, neighbours, shares):
        return (loads[0] + shares[0], loads[1] + shares[1]), sum(shares)


class WaterFilling(Algorithm):
    def serve(self, loads, neighbours, coins):
        level = min(1, Fraction(1 + sum(loads[v] for v in neighbours), len(neighbours)))
        return tuple(max(level - loads[v], 0) if v in neighbours else 0 for v in (0, 1))


def test_a_candidate_that_beats_the_listed_answers_is_named():
    with pytest.raises(
        InputError, match=r"answers such as \(Fraction\(1, 2\), Fraction\(1, 2\)\) to \(0, 1\)"
    ):
        solve_game(Fractional(), "adaptive-offline", candidates=[WaterFilling()])
    game = Fractional()
    proof = solve_game(game, "adaptive-offline").certificate
    assert "Every algorithm that keeps to `answers`" in str(verify(proof, game=game))
    assert "keeps to" in proof.to_latex()


def test_an_adaptive_ratio_says_what_the_adversary_sees():
    for against in ("oblivious", "adaptive-online", "adaptive-offline"):
        solution = solve(Paging(2, pages=3), Marking(), against)
        for text in (str(solution), str(verify(solution.certificate)), solution.certificate.to_latex()):
            assert ("past coins" in text) == (against != "oblivious")


def test_a_loaded_certificate_is_checked_before_it_is_stated(tmp_path):
    class Mine(LRU):
        pass

    solve(Paging(2, pages=3), Mine()).certificate.save(tmp_path / "mine.json")
    statement = Certificate.load(tmp_path / "mine.json").to_latex()
    assert "has not been verified" in statement and "Mine" not in statement


@pytest.mark.slow
def test_a_difference_that_grows_slowly_is_named():
    with pytest.raises(LimitError, match="keeps growing, in the attribute 'lead'"):
        solve(Paging(2, pages=3), Combined(LRU(), FIFO()), max_values=150)


class Detours(Game):
    """One server on two points. A move may go there, back and there again."""

    initial, requests = 0, (0, 1)

    def answers(self, where, point):
        return [1]

    def move(self, where, point, legs):
        return point, legs * (where != point)

    def symmetries(self):
        return [{0: 1, 1: 0}]


def test_a_renaming_table_is_solved_as_it_plays():
    game = Detours()
    table = TableAlgorithm(game, {(0, 0, 0): [(1, 1, 0)], (0, 0, 1): [(1, 3, 0)]}, renamings={(0, 1): (1, 0)})
    assert solve(game, table).ratio == 2  # in other names than its own it takes the listed way


def test_two_threads_solve_linear_programs_at_once():
    with ThreadPoolExecutor(2) as pool:
        ratios = pool.map(lambda price: solve_game(SkiRental(1, price)).ratio, [30, 31, 32, 33])
    assert list(ratios) == [1 / (1 - Fraction(n - 1, n) ** n) for n in (30, 31, 32, 33)]


_INTERRUPTED = """
import signal, threading, highspy
from experiments import solve_game
from games import SkiRental

run, cancelled = highspy.Highs.run, threading.Event()
def interrupted(solver):
    highspy.Highs.run = run
    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
    cancelled.wait()
    return run(solver)
highspy.Highs.run = interrupted
try:
    solve_game(SkiRental(1, 20))
except KeyboardInterrupt:
    print(solve_game(SkiRental(1, 2)).ratio)
    cancelled.set()
"""


@pytest.mark.slow
def test_ctrl_c_while_highs_runs_leaves_the_process_sound():
    ended = subprocess.run(
        [sys.executable, "-c", _INTERRUPTED], cwd=ROOT, capture_output=True, text=True, timeout=100
    )
    assert (ended.returncode, ended.stdout) == (0, "4/3\n"), ended.stderr
