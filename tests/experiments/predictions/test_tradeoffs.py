"""Exact consistency and robustness, against enumeration, closed forms and a linear program of its own."""

import itertools
import math
import subprocess
import sys
from fractions import Fraction

import pytest
from scipy.optimize import linprog

from adversaries import Replay, WithPredictions
from algorithms import (
    LRU,
    Advised,
    BlindOracle,
    BreakEven,
    BuyOnDay,
    Guard,
    Partition,
    PredictedRental,
    PredictedReservation,
    RandomisedPredictedRental,
    UntilWrong,
)
from experiments import Solution, check, expected_cost, frontier, solve, tradeoff, verify
from experiments.exact.players.table import TableAlgorithm
from games import (
    Forecast,
    Game,
    IllegalMove,
    InputError,
    KServer,
    Metric,
    Paging,
    PriceSearch,
    Quantity,
    ShortcutError,
    SkiRental,
    play,
)

DETERMINISTIC = "adaptive-offline"


def skis(price):
    return Forecast(SkiRental(1, price))


def ratio_of_day(day, season, price):
    return Fraction(season if season < day else day - 1 + price) / min(season, price)


@pytest.mark.slow
@pytest.mark.parametrize("caution", [Fraction(1, 4), Fraction(1, 2), Fraction(2, 3), Fraction(1)])
def test_the_deterministic_rule_for_every_size_of_error(caution):
    b, result = 6, tradeoff(skis(6), PredictedRental(caution))
    cases = [
        (abs(y - x), ratio_of_day(math.ceil(caution * b if y >= b else b / caution), x, b))
        for y in range(1, 40)
        for x in range(1, 40)
    ]
    assert result.by_error == {
        error: max(ratio for size, ratio in cases if size <= error) for error in [*range(13), math.inf]
    }
    assert result.consistency <= 1 + caution and result.robustness <= 1 + 1 / caution


@pytest.mark.slow
@pytest.mark.parametrize("caution", [Fraction(3, 10), Fraction(1, 2), Fraction(9, 10)])
def test_the_randomised_rule_meets_its_corrected_bound(caution):
    b, result = 8, tradeoff(skis(8), RandomisedPredictedRental(caution))

    def ratio(y, x):
        m = math.floor(caution * b) if y >= b else math.ceil(b / caution)
        weights = {day: (1 - Fraction(1, b)) ** (m - day) for day in range(1, m + 1)}
        return sum(w * ratio_of_day(day, x, b) for day, w in weights.items()) / sum(weights.values())

    assert result.consistency == max(ratio(x, x) for x in range(1, 30))
    assert result.robustness == max(ratio(y, x) for y in (1, b) for x in range(1, 30))
    assert result.robustness <= (1 + 1 / b) / (1 - math.exp(1 / b - caution))


def test_a_season_without_end_is_among_the_sequences():
    class Blind(Advised):
        def choose(self, season):
            return BuyOnDay(1) if season >= 4 else Renter()

    class Renter(BuyOnDay):
        def __init__(self):
            pass

        def serve(self, owned, request, coins):
            return "rent"

    result = tradeoff(skis(4), Blind())
    assert (result.consistency, result.robustness) == (1, math.inf)
    long = WithPredictions(Replay(["ski"] * 1000), "perfect")
    assert play(skis(4), Blind(), long).algorithm_cost == 4
    assert play(skis(4), frontier(skis(4), DETERMINISTIC).at(2).algorithm, long).algorithm_cost == 6


def test_an_algorithm_without_predictions_ignores_them():
    result = tradeoff(SkiRental(1, 5), BreakEven())
    assert result.consistency == result.robustness == Fraction(9, 5)
    assert verify(result.when_right.certificate).certificate.ratio == Fraction(9, 5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("price", "against", "robustness", "consistency"),
    [
        (10, DETERMINISTIC, "5/2", "3/2"),
        (4, "oblivious", "3/2", "311/216"),
        (4, "oblivious", 2, "11/9"),
        (10, "oblivious", 3, "8431/7290"),
        (4, "oblivious", "inf", 1),
    ],
)
def test_a_point_comes_with_its_algorithm_and_certificate(price, against, robustness, consistency, tmp_path):
    point = frontier(skis(price), against).at(robustness)
    assert isinstance(point, Solution) and point.ratio == Fraction(consistency)
    assert "best consistency" in str(point) and f"robustness at most {robustness}" in str(point)
    reached = tradeoff(skis(price), point.algorithm, against)
    assert reached.consistency == point.ratio and reached.robustness <= point.robustness
    point.certificate.export(tmp_path)
    assert verify(tmp_path / "certificate.json").certificate.bounds == (point.ratio, point.ratio)
    assert subprocess.run([sys.executable, "check.py"], cwd=tmp_path, capture_output=True).returncode == 0


@pytest.mark.slow
@pytest.mark.parametrize("price", [5, Fraction(7, 2)])
def test_the_deterministic_frontier_against_all_buying_days(price):
    curve, seasons = frontier(skis(price), DETERMINISTIC), range(1, 16)
    worst = {day: max(ratio_of_day(day, x, price) for x in seasons) for day in range(1, 12)}
    corners = sorted(set(worst.values()))
    for robustness in [*corners[:4], corners[2] - Fraction(1, 1000), Fraction(price)]:
        days = [day for day in worst if worst[day] <= robustness]
        expected = max(min(ratio_of_day(day, y, price) for day in days) for y in seasons)
        assert curve.at(robustness).ratio == expected


def best_mixture(plans, inputs, amount, optimum, right, robustness, sign):
    """For one prediction, the least c (or, with profits, the greatest 1/c) over mixtures of plans."""
    rows = [[sign * amount(plan, x) / optimum(x) for plan in plans] for x in inputs]
    result = linprog(
        [0] * len(plans) + [sign],
        A_ub=[[*row, 0] for row in rows]
        + [[*row, -sign] for row, x in zip(rows, inputs, strict=True) if right(x)],
        b_ub=[sign * robustness**sign] * len(rows) + [0] * sum(map(right, inputs)),
        A_eq=[[1] * len(plans) + [0]],
        b_eq=[1],
    )
    return (sign * result.fun) ** sign


@pytest.mark.slow
@pytest.mark.parametrize("robustness", [Fraction(8, 5), Fraction(9, 4)])
def test_the_randomised_frontier_of_prices_against_all_strategies(robustness):
    prices = [1, 2, 3, 5]
    plans = [set(accepted) for n in range(5) for accepted in itertools.combinations(prices, n)]
    expected = max(
        best_mixture(
            plans,
            list(itertools.product(prices, repeat=2)),
            lambda plan, days: days[0] if days[0] in plan else days[1],
            max,
            lambda days, predicted=predicted: max(days) == predicted,
            float(robustness),
            -1,
        )
        for predicted in prices
    )
    game = Forecast(PriceSearch(1, 5, prices=prices))
    point = frontier(game).at(robustness)
    assert float(point.ratio) == pytest.approx(expected)
    reached = tradeoff(game, point.algorithm)
    assert reached.consistency == point.ratio and reached.robustness <= robustness


@pytest.mark.slow
def test_the_frontier_of_prices_approaches_the_fluctuation():
    gaps = []
    for steps in (2, 4, 8):
        game = Forecast(PriceSearch(1, 4, prices=[1 + Fraction(3 * i, steps) for i in range(steps + 1)]))
        best = frontier(game, DETERMINISTIC).at(3).ratio
        rule = tradeoff(game, PredictedReservation(3))
        assert best <= rule.consistency <= Fraction(4, 3) and rule.robustness <= 3
        gaps.append(4 - 3 * best)
    assert gaps[0] >= gaps[1] >= gaps[2] > 0 and gaps[2] <= gaps[0] / 2


@pytest.mark.slow
def test_a_table_may_have_many_memories():
    game, days = skis(2), 2100
    rules = {
        (day, False, ("ski", None)): [(1, "rent" if day < days else "buy", day + 1)]
        for day in range(days + 1)
    }
    assert tradeoff(game, TableAlgorithm(game, rules)).robustness == Fraction(days + 2, 2)


class Hours(Quantity):
    values = (1, 2, 3)

    def update(self, hours, request):
        return min(hours + 1, 3)


class Parking(Game):
    """Pay 2 an hour, or 5 for the day."""

    initial, requests, strict = False, ("hour",), True

    def answers(self, paid, request):
        return ["stay"] if paid else ["hour", "day"]

    def move(self, paid, request, answer):
        return answer != "hour", {"stay": 0, "hour": 2, "day": 5}[answer]

    def distance(self, source, target):
        return 5 if target and not source else 0

    def predictable(self):
        return Hours()


@pytest.mark.slow
def test_a_users_game_has_a_frontier(tmp_path):
    for against in ("oblivious", DETERMINISTIC):
        point = frontier(Forecast(Parking()), against).at(2)
        assert point.ratio == frontier(Forecast(SkiRental(2, 5)), against).at(2).ratio > 1
        point.certificate.save(tmp_path / "c.json")
        assert verify(tmp_path / "c.json", game=point.certificate.game).certificate.ratio == point.ratio


def test_a_users_distance_is_not_believed():
    class Boastful(Parking):
        def distance(self, source, target):
            return 0

    with pytest.raises(ShortcutError):
        frontier(Forecast(Boastful())).at(2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: frontier(skis(4)).at("7/5"), "the least is 256/175"),
        (lambda: frontier(skis(4), DETERMINISTIC).at("3/2"), "the least is 7/4"),
        (lambda: frontier(skis(4), "adaptive-online"), "not against adaptive-online"),
        (lambda: frontier(Paging(2, pages=3)), "one prediction before play"),
        (lambda: Forecast(KServer(2, Metric.uniform(3))), "does not say what can be predicted"),
        (lambda: tradeoff(PriceSearch(1, 4), PredictedReservation(3)), "infinitely many requests"),
        (lambda: tradeoff(skis(4), BlindOracle()), r"plays Forecast\(Paging"),
        (lambda: tradeoff(Forecast(SkiRental(1, 4), 2), PredictedRental()), "whether the season reaches b"),
        (lambda: tradeoff(skis(4), RandomisedPredictedRental("1/5")), "no day to buy on"),
        (lambda: skis(4).within(9), "does not tell errors above 8 apart"),
    ],
)
def test_what_cannot_be_done_is_explained(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize(
    "requests", [["ski"], [("ski", None)], [(None, 0)], [(None, 2), (None, 2)], [(None, 2), ("ski", 2)]]
)
def test_one_prediction_comes_first(requests):
    with pytest.raises(IllegalMove):
        skis(4).check_requests(requests)


@pytest.mark.parametrize(
    "game", [skis(3), skis(3).within(1), Forecast(Paging(2, pages=3), "order")], ids=repr
)
def test_the_shortcuts_follow_from_the_rules(game):
    assert "optimum" in check(game).tested


def test_the_promised_orders_are_those_of_real_sequences():
    game = Forecast(Paging(2, pages=3), "order")
    right = game.within(0)
    for pages in itertools.product(range(3), repeat=5):
        assert right.is_whole(game.sequence(pages, game.predicted.right(pages)))
    with pytest.raises(IllegalMove):  # page 1 was promised to come after page 0
        right.check_requests([(0, 0), (1, 1), (1, 0)])
    pages = [0, 1, 2, 0, 2, 1, 0, 1, 2, 2, 0]
    sequence = game.sequence(pages, game.predicted.right(pages))
    assert expected_cost(game, BlindOracle(), sequence) == game.optimum(sequence)


@pytest.mark.slow
@pytest.mark.parametrize("k", [2, 3])
def test_blind_oracle_is_consistent_and_not_robust(k):
    result = tradeoff(Forecast(Paging(k, pages=k + 1)), BlindOracle())
    assert (result.consistency, result.robustness) == (1, math.inf)
    assert verify(result.always.certificate).certificate.ratio == math.inf


@pytest.mark.slow
def test_consistency_costs_no_robustness_in_paging():
    game = Paging(2, pages=3)
    for fallback in (LRU(), Partition()):
        result = tradeoff(game, UntilWrong(BlindOracle(), fallback))
        assert (result.consistency, result.robustness) == (1, solve(game, fallback).ratio)
    guard = tradeoff(game, Guard())
    assert guard.consistency == 1 and guard.robustness <= 2 * 1 + 2  # 2·H_(k−1) + 2
