"""The algorithms and adversaries of list update, task systems, migration, scheduling and matching."""

import math
import random
from collections import Counter
from fractions import Fraction
from itertools import permutations

import pytest

import adversaries as against
import algorithms as use
from algorithms.matching import triangular_profit
from experiments import compare, estimate, search, solve, yao_bound
from experiments.measure.theory import published_ratio
from games import (
    BinStretching,
    IllegalMove,
    InputError,
    LimitError,
    ListUpdate,
    Makespan,
    Matching,
    Metric,
    PageMigration,
    Paging,
    TaskSystem,
    play,
)
from games.core.coins import ScriptedCoins
from games.referee.run import Run

TWO, THREE = Metric.uniform(2), Metric.uniform(3)
CLASSES = ("oblivious", "adaptive-online", "adaptive-offline")


def expectation(game, algorithm, requests):
    runs = ScriptedCoins().outcomes(lambda coins: sum(map(Run(game, algorithm, coins).serve, requests)))
    return sum(chance * cost for chance, cost in runs)


def test_list_rules_equal_their_definitions():
    items = random.Random(0).choices(range(6), k=300)
    timestamp, frequency = (Run(ListUpdate(6), kind(), None) for kind in (use.Timestamp, use.FrequencyCount))
    order = list(range(6))
    for time, item in enumerate(items):
        if item in items[:time]:
            since = items[max(t for t in range(time) if items[t] == item) : time]
            place = next(i for i, other in enumerate(order) if since.count(other) <= 1)
            order.insert(place, order.pop(order.index(item)))
        timestamp.serve(item), frequency.serve(item)
        assert list(timestamp.configuration) == order
        counts = [items[: time + 1].count(other) for other in frequency.configuration]
        assert counts == sorted(counts, reverse=True)


def test_bit_by_hand_and_comb_as_its_mixture():
    game = ListUpdate(2, "partial")
    assert expectation(game, use.BIT(), [1, 1]) == Fraction(3, 2)
    requests = [1, 0, 1, 1, 0, 0, 1, 0, 0]
    parts = [expectation(game, kind(), requests) for kind in (use.BIT, use.Timestamp, use.COMB)]
    assert parts[0] != parts[1] and 5 * parts[2] == 4 * parts[0] + parts[1]


@pytest.mark.parametrize(
    ("game", "algorithm"),
    [
        (ListUpdate(3), use.MoveToFront()),
        (ListUpdate(3, "partial"), use.MoveToFront()),
        (ListUpdate(3, "partial"), use.Timestamp()),
        (PageMigration(Metric.line([0, 1, 3]), 2), use.CoinFlip()),
        (PageMigration(Metric.uniform(4), 2), use.MigrationCounter()),
        (PageMigration(TWO, 3), use.MigrationWorkFunction()),
        (PageMigration(TWO, 3), use.Edge()),
        (BinStretching(2, 6), use.StretchedFit()),
        (Matching(3), use.GreedyMatching()),
    ],
    ids=repr,
)
def test_published_ratios_are_what_the_solver_finds(game, algorithm):
    stated = {kind: ratio for kind in CLASSES if (ratio := published_ratio(game, algorithm, kind))}
    assert stated and stated == {kind: solve(game, algorithm, kind).ratio for kind in stated}
    assert published_ratio(game, algorithm, "random-order") is None


@pytest.mark.parametrize(
    ("game", "algorithm", "kind", "ratio"),
    [
        (ListUpdate(4), use.Transpose(), "oblivious", "8/3"),
        (ListUpdate(3), use.Timestamp(), "oblivious", "3/2"),
        (TaskSystem(Metric.line([0, 4]), [(1, 0), (0, 1)]), use.TaskWorkFunction(), "oblivious", "11/4"),
        (PageMigration(TWO, 4), use.CoinFlip(), "adaptive-offline", "45/8"),
        (Makespan(3, sizes=[1, 2, 3], total=9), use.ListScheduling(), "oblivious", "5/3"),
    ],
    ids=repr,
)
def test_known_ratios(game, algorithm, kind, ratio):
    assert solve(game, algorithm, kind).ratio == Fraction(ratio)


@pytest.mark.parametrize(
    ("game", "algorithm"),
    [(ListUpdate(5), use.MoveToFront()), (Makespan(3, sizes=[1, 2, 3], total=9), use.ListScheduling())],
)
def test_a_search_finds_the_worst_case(game, algorithm):
    assert search(game, algorithm, budget=10_000, rng=0).ratio == 5 / 3


def test_phase_marking_keeps_its_bound_on_large_and_mixed_tasks():
    game, draw = TaskSystem(THREE), random.Random(1)
    for sizes in ([0, 1, 1000], [0, 0, Fraction(1, 3), Fraction(1, 2)]):
        tasks = [tuple(draw.choices(sizes, k=3)) for _ in range(150)]
        assert estimate(game, use.PhaseMarking(), against.Replay(tasks), trials=4, rng=0).ratio <= 11 / 3
    small = TaskSystem(TWO, [("1/3", 0), (0, "1/3"), (5, 0)])
    assert 2 < solve(small, use.PhaseMarking()).upper <= 3


@pytest.mark.parametrize(
    ("game", "algorithm", "adversary", "ratio"),
    [
        *((Makespan(m), use.ListScheduling(), against.ListSchedulingTrap(), 2 - 1 / m) for m in (1, 2, 7)),
        (Makespan(3), use.ListScheduling(), against.Layers(), 5 / 3),
        (Makespan(6), use.ListScheduling(), against.Layers(), 239 / 140),
        (BinStretching(3, 3), use.ListScheduling(), against.Thirds(), 4 / 3),
        (BinStretching(20, 30), use.StretchedFit(), against.Thirds(), 4 / 3),
        (Matching(101), use.Ranking(), against.TakenNeighbour(), 2),
        (ListUpdate(5), use.MoveToFront(), against.LastItem(), 5 / 3),
        (PageMigration(Metric.line([0, 9, 2]), 3), use.MigrationCounter(), against.AwayFromPage(), 3),
        (TaskSystem(Metric.line([0, 4])), use.TaskWorkFunction(), against.CruelTasks(1), 11 / 4),
    ],
    ids=repr,
)
def test_lower_bound_adversaries(game, algorithm, adversary, ratio):
    match = play(game, algorithm, adversary, 1_000, rng=0)
    assert match.ratio == pytest.approx(ratio, rel=0.02 if adversary.endless else 1e-12)


@pytest.mark.parametrize(
    ("game", "distribution", "ratio"),
    [
        (TaskSystem(Metric.uniform(4)), against.RandomTasks(), "25/12"),
        (PageMigration(TWO, 1), against.StickyRequests(), "5/2"),
        (PageMigration(THREE, 2), against.StickyRequests(), "9/4"),
        (Makespan(2), against.GeometricJobs(), "4/3"),
        (BinStretching(3, 3), against.RandomThirds(), "7/6"),
        (Matching(3), against.Triangular(), "18/13"),
    ],
    ids=repr,
)
def test_yao_distributions(game, distribution, ratio):
    assert yao_bound(game, distribution).ratio == Fraction(ratio)


def test_once_or_thrice_draws_from_its_support():
    game, adversary = ListUpdate(2, "partial"), against.OnceOrThrice(2)
    support = {tuple(sequence) for _, sequence in adversary.support(game)}
    assert {tuple(play(game, use.BIT(), adversary, rng=seed).requests) for seed in range(90)} == support
    assert (0, 1, 1, 1, 1, 0) in support and len(support) == 16
    assert yao_bound(game, adversary).ratio > 1


def test_ranking_on_the_triangular_graph():
    for n in (1, 2, 3, 5):
        triangle = [frozenset(range(n - i)) for i in range(n)]
        assert expectation(Matching(n), use.Ranking(), triangle) == triangular_profit(n)
    result = estimate(Matching(1_000), use.Ranking(), against.Triangular(), trials=10, rng=0)
    assert result.adversary_cost == 1_000 and result.high - result.low < 0.04
    assert result.low <= 1_000 / ((1 - 1 / math.e) * 1_000 + 1 - 2 / math.e) <= result.high


def test_random_inputs_are_legal():
    match = play(BinStretching(12, 50), use.StretchedFit(), against.CutBins(), rng=0)
    assert sum(match.requests) == 600 and match.adversary_cost == 50
    match = play(Matching(300), use.RandomMatching(), against.RandomGraph(2), rng=0)
    assert set(map(len, match.requests)) == {2} and match.steps == 300


@pytest.mark.parametrize(
    ("game", "algorithm", "adversary", "message"),
    [
        (TaskSystem(Metric.line([0, 1, 2])), use.PhaseMarking(), against.CruelTasks(), "uniform metric"),
        (TaskSystem(TWO, [(1, 0), (1, 1)]), use.TaskWorkFunction(), against.CruelTasks(), "on the point 1"),
        (PageMigration(THREE, 1), use.Edge(), against.AwayFromPage(), "two points"),
        (Makespan(3, sizes=[1, 2]), use.ListScheduling(), against.Layers(), "sizes 1, 3, 6"),
        (BinStretching(2, 4), use.StretchedFit(), against.Thirds(), "3 divides"),
        (Matching(10_000), use.Ranking(), against.Triangular(), "50,005,000 edges"),
    ],
)
def test_a_player_that_does_not_fit_says_why(game, algorithm, adversary, message):
    with pytest.raises((InputError, LimitError), match=message):
        play(game, algorithm, adversary, 5)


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
