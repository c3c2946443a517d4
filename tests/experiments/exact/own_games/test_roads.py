"""The solver's rarer roads, and its answers when size, time or the user stops it."""

import json
import resource
import signal
import subprocess
import sys
from fractions import Fraction

import pytest

from adversaries import Uniform
from algorithms import LRU, Algorithm, Marking, Random
from experiments import estimate, solve, solve_game, verify, yao_bound
from experiments.cli import main
from experiments.exact.model import factors
from experiments.exact.model.work_graph import WorkGraph
from experiments.exact.solvers import bellman_ford as large_product
from games import Game, IllegalMove, KServer, LimitError, Metric, Paging
from tests.experiments.exact.own_games import plain, trials
from tests.experiments.exact.own_games.random_games import random_algorithm, random_game
from tests.support import ROOT


def compiled_and_listed(monkeypatch, seed):
    """Whether the compiled product was used, which it is not for large amounts."""
    game = random_game(seed, finite=seed % 4 == 0)
    algorithm = random_algorithm(seed, game)
    algorithm._tosses = algorithm._tosses_first = False
    listed, built = solve(game, algorithm, "adaptive-online", symmetry=False), []

    def build(*arguments):
        built.append(large_product.BellmanFord(*arguments))
        return built[-1]

    with monkeypatch.context() as patch:
        patch.setattr(large_product, "_FEWEST_MOVES", 0)
        patch.setattr(large_product, "worth_compiling", lambda moves: True)
        patch.setattr(factors, "BellmanFord", build)
        compiled = solve(game, algorithm, "adaptive-online", symmetry=False)
    assert (compiled.ratio, compiled.additive, compiled.states) == (
        listed.ratio,
        listed.additive,
        listed.states,
    )
    trials.require_verified(compiled.certificate, (listed.ratio,) * 2, game, algorithm)
    trials.require_reached(compiled, algorithm)
    return bool(built)


@pytest.mark.slow
def test_the_compiled_product_agrees_with_the_listed_one(monkeypatch):
    assert sum(compiled_and_listed(monkeypatch, seed) for seed in range(6)) >= 3


class LazyCache(Game):
    """Paging on four pages. Any new cache is legal, but only those that load the request alone are listed."""

    requests = range(4)

    def __init__(self, k):
        self.initial = frozenset(range(k))

    def answers(self, cache, page):
        return [cache] if page in cache else [cache - {victim} | {page} for victim in sorted(cache)]

    def move(self, cache, page, answer):
        if page not in answer or len(answer) != len(cache):
            raise IllegalMove("the cache must keep its size, and hold the page")
        return answer, len(answer - cache)


class LazyServers(Game):
    """Two servers on a line. An answer names the one that moves, so no other move can even be written."""

    initial, requests = (0, 1), (0, 1, 3, 4)

    def answers(self, servers, point):
        return [point] if point in servers else servers

    def move(self, servers, point, leaving):
        return tuple(sorted({*servers} - {leaving} | {point})), abs(point - leaving)


@pytest.mark.slow
@pytest.mark.parametrize(("game", "imagined"), [(LazyCache(2), False), (LazyServers(), True)], ids=repr)
def test_lazy_answers_reach_the_best_ratio(game, imagined):
    best = solve_game(game)
    same = KServer(2, Metric.line([0, 1, 3, 4])) if imagined else Paging(2, pages=4)
    assert best.ratio is not None and best.ratio == solve_game(same).ratio
    assert best.algorithm.imagined == imagined
    trials.require_verified(best.certificate, (best.ratio,) * 2, game)
    trials.require_reached(best, best.algorithm)
    assert solve(game, best.algorithm).ratio == best.ratio


class Keeper(Algorithm):
    """Only its attributes show how its coins fell, and one of them is a function."""

    def __init__(self):
        self.pick = lambda cache, spared: min(cache - {spared})

    def start(self, cache):
        self.spared = 0

    def serve(self, cache, page, coins):
        after = cache if page in cache else cache - {self.pick(cache, self.spared)} | {page}
        self.spared = coins.choice(after)
        return after


def test_an_adversary_reads_the_algorithm_in_workers_too():
    game, algorithm = LazyCache(2), Keeper()
    adversary = solve(game, algorithm, "adaptive-online").adversary
    here, there = (estimate(game, algorithm, adversary, steps=60, trials=4, rng=0, workers=n) for n in (1, 2))
    assert here.ratio == there.ratio


def test_a_candidate_bounds_a_game_that_is_too_large():
    best = solve_game(Paging(3), candidates=[LRU(), Marking()], max_states=2_000)
    assert Fraction(3, 2) <= best.lower < best.upper == Fraction(8, 3)
    assert isinstance(best.algorithm, Marking)
    assert verify(best.certificate).certificate.bounds == (best.lower, best.upper)


class Fork(Game):
    """The first answer is for ever, so one configuration can fall behind the other without bound."""

    initial, requests = None, (0, 1)

    def answers(self, side, request):
        return (0, 1) if side is None else (side,)

    def move(self, side, request, answer):
        return answer, 1 + (answer != request)


class First(Algorithm):
    def serve(self, side, request, coins):
        return 0


def test_a_candidate_bounds_a_game_with_endless_work_functions():
    with pytest.raises(LimitError, match="without bound"):
        solve_game(Fork(), max_values=50)
    best = solve_game(Fork(), candidates=[First()], max_values=50)
    assert best.upper == 2 == pytest.approx(plain.ratio(Fork(), First(), "oblivious", strict=False))
    assert "without bound" in best.stopped


@pytest.mark.slow
def test_a_time_limit_gives_true_bounds():
    game, harmonic = Paging(4, pages=6), Fraction(25, 12)
    one = solve(game, Random(), "adaptive-offline", time_limit=1)
    best = solve_game(game, time_limit=0.3)
    assert one.lower <= 4 * harmonic <= one.upper and best.lower <= harmonic <= best.upper
    for solution in (one, best):
        assert "time limit" in solution.stopped
        trials.require_verified(solution.certificate, (solution.lower, solution.upper), game)
    assert "time limit" in yao_bound(Paging(6, pages=12), Uniform(), time_limit=0.1).stopped


def test_ctrl_c_prints_the_bounds_so_far(capsys, monkeypatch):
    def press(*arguments):
        monkeypatch.undo()
        signal.raise_signal(signal.SIGINT)
        return WorkGraph(*arguments)

    monkeypatch.setattr("experiments.exact.methods.every_algorithm.WorkGraph", press)
    with pytest.raises(SystemExit) as ended:
        main(["solve-game", "-k", "4", "--pages", "8", "--json"])
    result = json.loads(capsys.readouterr().out)
    assert (ended.value.code, result["kind"], result["stopped"]) == (130, "bounds", "it was interrupted")
    assert Fraction(result["lower"]) <= Fraction(25, 12)


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    [
        "solve-game -k 12 --pages 30",
        "yao -k 20 --pages 40 --adversary uniform",
        "solve -a randomised-rental --rent 1 --price 1000000000",
    ],
)
def test_a_hopeless_command_ends_within_2_gb(line):
    ended = subprocess.run(
        [sys.executable, "-m", "experiments.cli", *line.split()],
        cwd=ROOT,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30)),
        timeout=100,
    )
    assert "Traceback" not in ended.stderr and "memory" not in ended.stderr
    assert "more than" in ended.stdout or "max_" in ended.stderr
