"""The search against exact ratios, and against the ways in which it could flatter itself."""

import json
import math
from fractions import Fraction

import pytest

import algorithms as a
from experiments import estimate, solve
from experiments.cli import main
from experiments.searching import search
from games import Game, IllegalMove, InputError, KServer, Metric, Paging, PriceSearch, SkiRental, play
from games.core.errors import LimitError

PATH = [(0, 1), (1, 2), (2, 3)]


class TwoRooms(Game):
    """Serve a request from the other room for 1, or move there for 2."""

    initial, requests = "left", ("left", "right")

    def answers(self, room, request):
        return ["stay"] if room == request else ["stay", "move"]

    def move(self, room, request, answer):
        return (request, 2) if answer == "move" else (room, int(room != request))


class Follow(a.Algorithm):
    def serve(self, room, request, coins):
        return "stay" if room == request else "move"


class Stay(a.Algorithm):
    def serve(self, room, request, coins):
        return "stay"


class SlowStarter(a.LRU):
    """LIFO's mistake for 300 faults, and then LRU: k-competitive, with a large constant."""

    def start(self, cache):
        super().start(cache)
        self.faults = 0

    def evict(self, cache, page, coins):
        self.faults += 1
        return self.order.popitem(last=self.faults <= 300)[0]


def name(value):
    return repr(value) if isinstance(value, Game | a.Algorithm) else None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("game", "algorithm", "budget"),
    [
        (Paging(4, pages=5), a.LRU(), 30_000),
        (Paging(3, pages=5), a.FIFO(), 30_000),
        (Paging(4, pages=6, h=2), a.LRU(), 30_000),
        (Paging(3, access_graph=PATH), a.FIFO(), 30_000),
        (Paging(2, pages=3, working_set=[1, 2, 2, 3]), a.LRU(), 30_000),
        (Paging(3, pages=4), a.Marking(), 150_000),
        (Paging(2, pages=4), a.Partition(), 100_000),
        (KServer(2, Metric.line([0, 1, 3])), a.WorkFunction(), 100_000),
        (KServer(2, Metric.line([0, 1, 3, 6])), a.DoubleCoverage(), 100_000),
        (KServer(2, Metric.circle(4)), a.Balance(), 40_000),
        (SkiRental(1, 10), a.BreakEven(), 30_000),
        (SkiRental(1, 4), a.RandomisedRental(), 200_000),
        (PriceSearch(1, 16, days=3, prices=[1, 2, 4, 8, 16]), a.ReservationPrice(), 20_000),
        (TwoRooms(), Follow(), 20_000),
    ],
    ids=name,
)
def test_within_five_percent_of_the_exact_ratio(game, algorithm, budget):
    exact, found = float(solve(game, algorithm).ratio), search(game, algorithm, budget=budget, rng=0)
    assert not found.unbounded and found.kind.startswith("lower bound")
    assert found.ratio == pytest.approx(exact, rel=0.05)
    assert found.ratio <= exact + 2 * (found.high - found.ratio)
    assert play(game, algorithm, found.adversary, steps=200, rng=0).steps > 0


@pytest.mark.slow
def test_harmonic_comes_near_its_bound_of_five_halves():
    found = search(KServer(2, Metric.line([0, 1, 3])), a.Harmonic(), budget=600_000, rng=0)
    assert found.randomised and found.low < found.ratio < found.high
    assert found.ratio == pytest.approx(2.5, rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("game", "algorithm"),
    [
        (Paging(4, pages=5), a.LFU()),
        (Paging(4, pages=5), a.LFU(forget=True)),
        (Paging(10, pages=30), a.LFU()),
        (Paging(4, pages=5), a.LIFO()),
        (Paging(3, access_graph=PATH), a.LIFO()),
        (KServer(2, Metric.line([0, 1, 5])), a.Greedy()),
        (TwoRooms(), Stay()),
    ],
    ids=name,
)
def test_exposes_algorithms_that_are_not_competitive(game, algorithm):
    found = search(game, algorithm, rng=0)
    assert found.unbounded and "seems unbounded" in str(found) and "m" in found.pattern
    first, second, last = (ratio for _, ratio in found.growth)
    assert 4 * first < second < last / 4 and last > 500
    assert float(play(game, algorithm, found.adversary).ratio) == found.ratio == last


@pytest.mark.slow
@pytest.mark.parametrize(
    ("game", "algorithm", "bound"),
    [
        (Paging(3, weights=[1000, 1, 1, 1, 1]), a.GreedyDual(), 3),
        (Paging(2, weights=[50, 1, 1]), a.Reciprocal(), 2),
        (KServer(2, Metric.line([0, 1, 200])), a.WorkFunction(), 2),
        (KServer(2, Metric.line([0, 1, 200])), a.Balance(), 2),
        (KServer(2, Metric.line([0.1, 0.3, 0.7])), a.DoubleCoverage(), 2),
        (Paging(3, pages=4), SlowStarter(), 3),
        (Paging(8, pages=9), a.Random(), 8),
        (Paging(5, pages=7), a.FWF(), 5),
    ],
    ids=name,
)
def test_a_large_additive_constant_neither_flags_nor_inflates(game, algorithm, bound):
    found = search(game, algorithm, budget=60_000, rng=1)
    assert not found.unbounded and found.ratio >= 1 and found.low <= bound


@pytest.mark.slow
def test_no_figure_if_no_run_is_long_enough_to_outgrow_the_constant():
    found = search(Paging(3, weights=[10**6, 1, 1, 1, 1]), a.GreedyDual(), budget=30_000, rng=1)
    assert not found.unbounded and not found.ratio > 3


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", [a.LRU(), a.FIFO()], ids=name)
@pytest.mark.parametrize(("k", "pages", "initial"), [(1, 3, None), (2, 5, ()), (7, 8, None), (12, 20, [3])])
def test_never_above_k_however_small_the_budget(algorithm, k, pages, initial):
    for seed, budget in enumerate([1_000, 10_000]):
        found = search(Paging(k, pages=pages, initial=initial), algorithm, budget=budget, rng=seed)
        assert not found.unbounded and not found.ratio > k


def test_shrinks_to_the_shortest_witness():
    assert len(search(Paging(5, pages=8), a.LRU(), budget=60_000, rng=0).loop) == 6
    assert search(SkiRental(1, 40), a.BreakEven(), budget=100_000, rng=0).prefix == ("ski",) * 40


@pytest.mark.slow
def test_selection_does_not_inflate_the_figure():
    # Every season has the same true ratio, so the search can only choose luck.
    game, algorithm = SkiRental(1, 2), a.RandomisedRental()
    ratios = [search(game, algorithm, budget=10_000, max_length=8, rng=seed).ratio for seed in range(12)]
    assert sum(ratios) / len(ratios) == pytest.approx(Fraction(4, 3), abs=0.015)


@pytest.mark.slow
def test_one_seed_gives_one_result_and_its_adversary_earns_the_figure():
    game = Paging(2, pages=3)
    found = search(game, a.Marking(), budget=30_000, rng=0)
    assert found == search(game, a.Marking(), budget=30_000, rng=found.seed)
    played = estimate(game, a.Marking(), found.adversary, steps=4_000, trials=10, rng=1)
    assert played.long_run.ratio == pytest.approx(found.ratio, rel=0.04)


def test_no_figure_where_nothing_costs_anything():
    found = search(Paging(3, pages=3), a.LRU(), budget=2_000, rng=0)
    assert math.isnan(found.ratio) and "No sequence was found" in str(found)


def test_refusals():
    class Once(TwoRooms):
        opening = False

        def advance(self, used, request):
            if used:
                raise IllegalMove("one request only")
            return True

    with pytest.raises(InputError, match="infinitely many requests"):
        search(Paging(2), a.LRU())
    with pytest.raises(LimitError, match="too many to search"):
        search(Paging(2, pages=10**7), a.LRU())
    with pytest.raises(InputError, match="budget must be at least"):
        search(Paging(2, pages=3), a.LRU(), budget=0)
    with pytest.raises(InputError, match="plays Paging"):
        search(SkiRental(1, 2), a.LRU())
    with pytest.raises(InputError, match="no loop"):
        search(Once(), Follow(), budget=1_000)


def test_command_saves_requests_that_replay(tmp_path, capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([*arguments, "-a", "lru", "-k", "3", "--pages", "4", "--json"])
        assert not stop.value.code
        return json.loads(capsys.readouterr().out)

    saved = str(tmp_path / "bad.txt")
    found = run("search", "--budget", "20000", "--seed", "0", "--save", saved)
    assert (found["ratio"], found["unbounded"], sorted(found["loop"])) == (3, False, [0, 1, 2, 3])
    assert run("replay", saved)["algorithms"]["lru"]["ratio"] == pytest.approx(3, abs=0.01)
