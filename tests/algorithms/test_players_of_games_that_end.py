"""The classic players of the games that end and of bin packing keep their published guarantees."""

import math
import random
from fractions import Fraction
from itertools import permutations, product

import pytest

from adversaries import (
    GoldenItems,
    LongShot,
    NextFitTrap,
    RandomGate,
    RandomTarget,
    Replay,
    RisingBatches,
    RisingCandidates,
    SmallThenFull,
)
from algorithms import (
    BestFit,
    Cutoff,
    DoublingBids,
    DoublingSearch,
    FirstFit,
    GoldenKnapsack,
    GreedyKnapsack,
    HarmonicFit,
    MeanThreshold,
    MedianThreshold,
    NextFit,
    OneBitKnapsack,
    RandomisedBids,
    RandomisedSearch,
    SampleThreshold,
    Threshold,
)
from algorithms.secretary import best_cutoff, chance_of_best
from experiments import yao_bound
from games import Bidding, BinPacking, CowPath, InputError, Knapsack, Secretary, Selection, play
from games.core.coins import ScriptedCoins
from games.core.players import begin, fresh


def mean(game, algorithm, requests):
    """The exact expected cost or profit, from the rules and every outcome of the coins."""

    def run(coins):
        player, configuration, context, total = fresh(algorithm, game), game.initial, game.opening, 0
        begin(player, configuration, coins)
        for request in requests:
            answer = player.serve(configuration, game.observe(context, request), coins)
            configuration, cost = game.move(configuration, request, answer)
            context, total = game.advance(context, request), total + cost
        return total + game.final(configuration)

    return sum(Fraction(share) * total for share, total in ScriptedCoins().outcomes(run))


@pytest.mark.parametrize("r", range(6))
def test_a_cutoff_hires_the_best_as_often_as_the_formula_says(r):
    wins = sum(mean(Secretary(5), Cutoff(r), order) for order in permutations(range(5)))
    assert wins / 120 == chance_of_best(5, r)


def test_the_default_cutoff_is_the_best():
    for n in range(1, 25):
        assert chance_of_best(n, best_cutoff(n)) == max(chance_of_best(n, r) for r in range(n))


def test_a_threshold_keeps_until_it_is_full():
    assert mean(Selection(5, k=2), Threshold("3/10"), [0.2, 0.3, 0, 5, 9]) == 5.3


def random_laws(rng):
    for _ in range(rng.randint(1, 3)):
        share = Fraction(rng.choice([1, 5, 9]), 10)
        low, high = rng.sample([0, 1, 2, 30], 2)
        yield {low: share, high: 1 - share}


@pytest.mark.parametrize("rule", [MeanThreshold, MedianThreshold, SampleThreshold])
def test_a_threshold_gains_half_of_what_a_prophet_does_despite_atoms(rule):
    # Never keeping a tie fails on the first, and always keeping one on the second.
    traps = [[{1: 1}], [{1: 1}, {0: Fraction(9, 10), 1000: Fraction(1, 10)}]]
    for laws in [*traps, *(list(random_laws(random.Random(seed))) for seed in range(12))]:
        chances = {values: math.prod(map(dict.get, laws, values)) for values in product(*laws)}
        gain = sum(p * mean(Selection(len(laws)), rule(laws), values) for values, p in chances.items())
        assert 2 * gain >= sum(p * max(values) for values, p in chances.items())


def test_equal_numbers_are_ranked_in_one_random_order():
    assert mean(Selection(3), SampleThreshold([{1: 1}] * 3), [1, 1, 1]) == Fraction(1, 2)


@pytest.mark.parametrize(
    ("algorithm", "low", "high"), [(DoublingBids(), 3.8, 4), (RandomisedBids(), 2.5, 2.9)]
)
def test_bids_approach_their_limits(algorithm, low, high):
    assert low < max(mean(Bidding(999), algorithm, range(1, u + 1)) / u for u in (1, 2, 3, 21, 65)) < high


@pytest.mark.parametrize(
    ("algorithm", "low", "high"), [(DoublingSearch(), 8, 9), (RandomisedSearch(4), 4, 5.3)]
)
def test_searches_approach_their_limits(algorithm, low, high):
    ratios = [mean(CowPath(40), algorithm, [x] * 80) / abs(x) for x in (1, -1, 5, -9, 17, -40)]
    assert low < max(ratios) < high


@pytest.mark.slow
def test_knapsack_ratios():
    sizes = [1, 7, 8, 10, 12, 13, 21]
    plain, removable = Knapsack(21), Knapsack(21, removable=True)
    rng = random.Random(0)
    for items in [*product(sizes, repeat=3), *(rng.choices(sizes[:-2], k=6) for _ in range(200))]:
        best = plain.optimum(items)
        assert best <= 2 * mean(plain, OneBitKnapsack(), items)
        assert best <= 1.61804 * mean(removable, GoldenKnapsack(), items)
        assert mean(plain, GreedyKnapsack(), items) == mean(removable, GreedyKnapsack(), items)


@pytest.mark.parametrize("algorithm", [GoldenKnapsack(), GreedyKnapsack()], ids=repr)
def test_golden_items_force_the_golden_ratio(algorithm):
    assert play(Knapsack(removable=True), algorithm, GoldenItems()).ratio > 1.618
    assert play(Knapsack(8, range(1, 9), True), algorithm, GoldenItems()).ratio >= Fraction(4, 3)


def packed_plainly(name, items, room):
    """The textbook's algorithms, on a list of all bins in the order of their opening."""
    bins = []
    for item in items:
        kind = min(room // item, 3) if name == "HarmonicFit" else 0
        alike = [each for each in bins if each["kind"] == kind]
        usable = alike[-1:] if name in ("NextFit", "HarmonicFit") else alike
        fitting = [each for each in usable if each["load"] + item <= room]
        if name == "BestFit":
            fitting.sort(key=lambda each: -each["load"])
        if fitting:
            fitting[0]["load"] += item
        else:
            bins.append({"kind": kind, "load": item})
    return len(bins)


@pytest.mark.parametrize("algorithm", [NextFit(), FirstFit(), BestFit(), HarmonicFit(3)], ids=repr)
@pytest.mark.parametrize("sizes", [None, range(3, 21)])
def test_the_fits_are_the_textbooks(algorithm, sizes):
    for seed in range(10):
        items = random.Random(seed).choices(range(3, 21), k=50)
        expected = packed_plainly(type(algorithm).__name__, items, 20)
        assert mean(BinPacking(20, sizes), algorithm, items) == expected
        if sizes is None:
            assert mean(BinPacking(), algorithm, [item / 20 for item in items]) == expected


def test_next_fit_is_trapped():
    assert play(BinPacking(), NextFit(), NextFitTrap(), steps=200).ratio == Fraction(100, 51)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("game", "distribution", "bound"),
    [
        (Secretary(4), RisingCandidates(), 4),
        (Selection(3), LongShot(10), Fraction(19, 10)),
        (Knapsack(6, sizes=range(1, 7)), SmallThenFull(), Fraction(11, 6)),
        (BinPacking(100), RisingBatches(6), Fraction(3, 2)),
        (Bidding(2), RandomTarget(), Fraction(4, 3)),
        (CowPath(1), RandomGate(), 2),
    ],
    ids=repr,
)
def test_yaos_distributions(game, distribution, bound):
    assert yao_bound(game, distribution).ratio == bound


@pytest.mark.parametrize(
    ("game", "algorithm", "adversary", "message"),
    [
        (Selection(2), MeanThreshold([{1: 1}]), Replay([1, 1]), "keeps one of 1 values"),
        (Selection(2, values=[0, 1]), Threshold(1), LongShot(), "needs the requests"),
        (Knapsack(), GoldenKnapsack(), Replay([1]), "needs removable=True"),
        (Knapsack(9, [1, 2], True), GreedyKnapsack(), GoldenItems(), "needs a size"),
        (BinPacking(5, sizes=[2, 3]), NextFit(), RisingBatches(), "needs the requests"),
    ],
)
def test_a_player_that_does_not_fit_says_why(game, algorithm, adversary, message):
    with pytest.raises(InputError, match=message):
        play(game, algorithm, adversary)
