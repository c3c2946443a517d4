"""The rules of the games that end and of bin packing, and each optimum against brute force."""

import random
from fractions import Fraction
from itertools import combinations, product

import pytest

from games import (
    Bidding,
    BinPacking,
    CowPath,
    IllegalMove,
    InputError,
    Knapsack,
    OptimumOutOfReach,
    Secretary,
    Selection,
    knapsack,
)
from games.bin_packing import optimum as packing
from games.core.coins import SampledCoins
from games.core.request_rules import random_sequence

GAMES = [
    Secretary(5),
    Selection(5, k=2, values=[0, 1, "5/2", 7]),
    Bidding(6),
    CowPath(3),
    Knapsack(11, sizes=[2, 3, 7, 10]),
    Knapsack(1, sizes=[0.1, 0.2, 0.45, 0.7], removable=True),
    BinPacking(10, sizes=[2, 3, 4, 6, 7]),
    BinPacking(1, sizes=[0.1, 0.3, 0.6, 1]),
]


def brute_force(game, configuration, requests):
    if not requests:
        return game.final(configuration)
    moves = (game.move(configuration, requests[0], a) for a in game.answers(configuration, requests[0]))
    return (max if game.maximise else min)(cost + brute_force(game, to, requests[1:]) for to, cost in moves)


def cost_of(game, requests, answers):
    configuration, total = game.initial, 0
    for request, answer in zip(requests, answers, strict=True):
        configuration, cost = game.move(configuration, request, answer)
        total += cost
    return total + game.final(configuration)


@pytest.mark.parametrize("game", GAMES, ids=repr)
def test_the_optimum_and_its_schedule_are_those_of_brute_force(game):
    for seed in range(8):
        whole = list(random_sequence(game, SampledCoins(seed), 6))
        for requests in (whole[:length] for length in range(len(whole) + 1)):
            best = brute_force(game, game.initial, requests)
            assert game.optimum(requests) == best == cost_of(game, requests, game.schedule(requests))


@pytest.mark.parametrize(
    ("game", "requests", "rule"),
    [
        (Secretary(3), [1, 1], "comes once"),
        (Secretary(3), [3], "from 0 to 2"),
        (Selection(2), [-1], "at least 0"),
        (Selection(2), ["1"], "must be a number"),
        (Selection(2, values=[1]), [2], "not among the values"),
        (Selection(1), [1, 1], "horizon"),
        (Bidding(3), [1, 3], "count upwards"),
        (Bidding(1), [1, 2], "at most 1"),
        (CowPath(2), [1, -1], "stays at 1"),
        (CowPath(2), [0], "not 0"),
        (Knapsack(), [1.5], "at most the capacity"),
        (BinPacking(), [0], "above 0"),
        (BinPacking(), [float("nan")], "finite"),
    ],
)
def test_illegal_requests(game, requests, rule):
    with pytest.raises(IllegalMove, match=rule):
        game.optimum(requests)


@pytest.mark.parametrize(
    ("game", "configuration", "asked", "answers"),
    [
        (Secretary(3), True, 0, ["hire", None]),
        (Selection(3), 1, 5, ["keep", 0]),
        (Bidding(8), 2, 3, [2, 9, 3.5, "4"]),
        (Bidding(8), 4, 3, [3, 5]),
        (CowPath(2), CowPath.initial, 2, [0, 2, None]),
        (Knapsack(5), 3, 3, ["take", ()]),
        (Knapsack(5, removable=True), (3,), 3, [(), (2,), (-1,), "take", 0]),
        (BinPacking(5), (1, 3), 3, [1, 2, -1, None, True, (0, (0,)), ("new", (2,)), ("new", 0)]),
    ],
)
def test_illegal_answers(game, configuration, asked, answers):
    for answer in answers:
        with pytest.raises(IllegalMove):
            game.move(configuration, asked, answer)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Secretary(0),
        lambda: Selection(2, values=[-1]),
        lambda: Selection(2, values=[]),
        lambda: Knapsack(3, sizes=[4]),
        lambda: Knapsack(removable="no"),
        lambda: BinPacking(3, sizes=[0, 1]),
        lambda: BinPacking(3, sizes="12"),
    ],
)
def test_bad_games(make):
    with pytest.raises(InputError):
        make()


def test_a_candidate_shows_how_many_before_were_better():
    game, seen, shown = Secretary(4), Secretary.opening, []
    for rank in (2, 3, 0, 1):
        shown.append(game.observe(seen, rank))
        seen = game.advance(seen, rank)
    assert shown == [0, 1, 0, 1]


def test_the_listed_removals_keep_each_maximal_set_once():
    game = Knapsack(7, removable=True)
    for *held, item in product(range(1, 5), repeat=4):
        if held == sorted(held) and sum(held) <= 7:
            pool = sorted([*held, item])
            maximal = {
                tuple(pool[i] for i in kept)
                for count in range(5)
                for kept in combinations(range(4), count)
                if (room := 7 - sum(pool[i] for i in kept)) >= 0
                if all(pool[i] > room for i in range(4) if i not in kept)
            }
            listed = [game.move(tuple(held), item, answer)[0] for answer in game.answers(tuple(held), item)]
            assert sorted(listed) == sorted(maximal)


def test_a_knapsack_of_long_floats_is_exact_or_bounded(monkeypatch):
    rng = random.Random(0)
    items = [rng.random() / 3 for _ in range(10)]
    loads = (sum(Fraction(str(item)) for item in some) for n in range(11) for some in combinations(items, n))
    best = max(load for load in loads if load <= 1)
    assert Knapsack().optimum(items) == best
    monkeypatch.setattr(knapsack, "MAX_SUMS", 5)
    with pytest.raises(OptimumOutOfReach) as error:
        Knapsack().optimum(items)
    assert Fraction(1, 2) < error.value.lower <= best <= error.value.upper == 1


def test_bins_close_when_full_or_when_told_to():
    assert BinPacking(5, sizes=[2, 3]).move((2, 3), 2, 0) == ((3,), 0)
    assert BinPacking(5).move((2, 3), 2, 0) == ((3, 4), 0)
    assert BinPacking(5).move((2, 3), 1, ("new", (1,))) == ((1, 2), 1)
    assert BinPacking(0.3).move(BinPacking(0.3).move((), 0.1, "new")[0], 0.2, 0) == ((), 0)


def fewest_bins_by_subsets(sizes, room):
    """For each set of items, the fewest bins and then the least load of the last one."""
    best = [(1, 0)]
    for chosen in range(1, 1 << len(sizes)):
        steps = ((*best[chosen ^ 1 << i], size) for i, size in enumerate(sizes) if chosen >> i & 1)
        best.append(
            min((n, load + size) if load + size <= room else (n + 1, size) for n, load, size in steps)
        )
    return best[-1][0]


@pytest.mark.slow
@pytest.mark.parametrize("arcs", [0, packing.MAX_ARCS])
def test_bins_where_the_first_bounds_differ(arcs, monkeypatch):
    monkeypatch.setattr(packing, "MAX_ARCS", arcs)
    rng, tried = random.Random(0), 0
    while tried < 30:
        sizes = [rng.randint(6, 22) for _ in range(10)]
        if packing._counting_bound(sizes, 40) < len(packing._best_fit_decreasing(sizes, 40)):
            tried += 1
            game, best = BinPacking(40), fewest_bins_by_subsets(sizes, 40)
            assert game.optimum(sizes) == best == cost_of(game, sizes, game.schedule(sizes))


@pytest.mark.slow
def test_a_thousand_items_are_packed_exactly_or_bounded(monkeypatch):
    rng, sizes = random.Random(0), []
    for _ in range(334):  # full bins of three, so that the optimum is known
        first = rng.randint(38, 49)
        second = rng.randint(25, (100 - first) // 2)
        sizes += [first, second, 100 - first - second]
    assert cost_of(BinPacking(100), sizes, BinPacking(100).schedule(sizes)) == 334
    monkeypatch.setattr(packing, "MAX_ARCS", 0)
    monkeypatch.setattr(packing, "BUDGET", 100)
    with pytest.raises(OptimumOutOfReach) as error:
        BinPacking(100).optimum(sizes)
    assert error.value.lower == 334 < error.value.upper
