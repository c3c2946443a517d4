"""A shortcut's audit is budgeted in moves for each call, and a withdrawn shortcut says why."""

import pytest

from adversaries import Replay, Uniform
from algorithms import LRU, Algorithm, Marking
from experiments import estimate, solve
from games import (
    Forecast,
    Game,
    InputError,
    KServer,
    LimitError,
    ListUpdate,
    Metric,
    Paging,
    PriceSearch,
    ShortcutError,
    SkiRental,
    play,
)
from games.core.game import Position
from games.core.optimum import dynamic_programming
from games.core.progress import listening
from games.core.validation.audit import MOVES_FOR_A_CALL, MOVES_FOR_A_REPEAT
from games.core.validation.shortcuts import from_library, shortcuts_of

LONG = [0, 1] * 20_000


class Guessing(Game):
    """A wrong guess costs 1, so the optimum is 0."""

    initial, requests, moves = 0, (0, 1), 0

    def answers(self, last, bit):
        return (0, 1)

    def move(self, last, bit, guess):
        self.moves += 1
        return guess, int(guess != bit)


class Free(Position):
    def serve(self, request, answer):
        cost = super().serve(request, answer)
        return 0 if request == 0 else cost


class Fast(Guessing):
    def optimum(self, requests):
        return 0


class FalseOnPairs(Guessing):
    def optimum(self, requests):
        return int(len(requests) == 2)

    def prefix_optima(self, requests, lengths):
        return [int(length == 2) for length in lengths]

    def schedule(self, requests):
        return [0, 0] if len(requests) == 2 else list(requests)

    def position(self, configuration):
        return Free(self, configuration)


class Ones(Algorithm):
    def serve(self, last, bit, coins):
        return 1


CALLS = {
    "optimum": lambda game, requests: game.optimum(requests),
    "prefix_optima": lambda game, requests: game.prefix_optima(requests, [len(requests)]),
    "schedule": lambda game, requests: game.schedule(requests),
}


@pytest.mark.parametrize("name", CALLS)
def test_an_audit_does_not_depend_on_earlier_calls(name):
    game, call = FalseOnPairs(), CALLS[name]
    for _ in range(2):
        call(game, LONG)
        with pytest.raises(ShortcutError, match=name):
            call(game, [0, 1])


def test_each_position_is_checked_from_its_start():
    game = FalseOnPairs()
    play(game, Ones(), Replay([1] * 40_000))
    with pytest.raises(ShortcutError, match="position"):
        play(game, Ones(), Replay([1, 1, 0]))


def test_a_long_input_costs_a_fixed_number_of_moves():
    game = Fast()
    assert game.optimum(LONG) == 0
    assert MOVES_FOR_A_CALL - 4 <= game.moves <= MOVES_FOR_A_CALL


def test_later_trials_cost_fewer():
    game, steps, trials = Fast(), 2_000, 30
    estimate(game, Ones(), Uniform(), steps=steps, trials=trials, rng=0)
    # A trial asks for two optima: at its end, and where the long run starts.
    assert game.moves <= (trials + 2) * (steps + 2 * MOVES_FOR_A_REPEAT) + 2 * MOVES_FOR_A_CALL + steps


def test_endless_answers_do_not_hold_up_an_audit():
    class Wide(Guessing):
        optimum = Fast.optimum

        def answers(self, last, bit):
            return range(10**12)

    assert Wide().optimum([0, 1]) == 0


@pytest.mark.parametrize("name", CALLS)
def test_an_audit_does_not_hide_a_time_limit(name):
    def time_is_up(*_):
        raise LimitError("time is up")

    with listening(time_is_up), pytest.raises(LimitError, match="time is up"):
        CALLS[name](FalseOnPairs(), LONG)


@pytest.mark.parametrize(
    ("base", "name"),
    [
        *((base, name) for base in (Paging, SkiRental, PriceSearch) for name in ("predictable", "_scope")),
        (Paging, "spare_points"),
        (Paging, "uncovered"),
        (ListUpdate, "_scope"),
        (PriceSearch, "fluctuation"),
        (Forecast, "sequence"),
    ],
)
def test_what_no_rule_calls_withdraws_nothing(base, name):
    kind = type("Own", (base,), {name: getattr(base, name), "__module__": __name__})
    for shortcut in shortcuts_of(base):
        inherited = getattr(kind, shortcut)
        assert getattr(inherited, "method", inherited) is getattr(base, shortcut)


def test_own_predictions_keep_lfd_and_unlimited_pages():
    class Own(Paging):
        def predictable(self):
            return super().predictable("times")

    requests = [page * page % 101 for page in range(500)]
    assert Own(20).optimum(requests) == Paging(20).optimum(requests)
    assert from_library(Own(2), "symmetric")
    assert solve(Own(2), LRU()).ratio == 2


class Weighed(Paging):
    def weight(self, page):
        return 1

    def move(self, cache, page, answer):
        return super().move(cache, page, answer)


class Heir(Weighed):
    pass


class Dear(KServer):
    def move(self, servers, point, answer):
        return super().move(servers, point, answer)


class Slow(ListUpdate):
    def move(self, order, item, answer):
        return super().move(order, item, answer)


@pytest.mark.parametrize(
    ("error", "work"),
    [
        (LimitError, lambda: Weighed(5).optimum(range(30))),
        (LimitError, lambda: Heir(5).schedule(range(30))),
        (LimitError, lambda: play(Weighed(5), LRU(), Replay(range(30)))),
        (LimitError, lambda: Forecast(Weighed(5)).optimum([(page, 1) for page in range(30)])),
        (LimitError, lambda: Slow(30).optimum([29])),
        (InputError, lambda: Heir(2, pages=3).as_k_server()),
        (InputError, lambda: Dear(2, Metric.circle(4)).work_function()),
        (InputError, lambda: solve(Weighed(2), LRU())),
        (InputError, lambda: Marking.expected_cost(Weighed(2), [0])),
    ],
)
def test_a_withdrawn_shortcut_names_the_overrides(error, work, monkeypatch):
    monkeypatch.setattr(dynamic_programming, "MAX_MOVES", 200)
    with pytest.raises(error, match=r"overrid\w+ `?move"):
        work()


def test_the_advice_brings_the_optimum_back(monkeypatch):
    monkeypatch.setattr(dynamic_programming, "MAX_MOVES", 200)
    advice = "`move`, `weight`.*`optimum = Paging.optimum` and `prefix_optima = Paging.prefix_optima`"
    with pytest.raises(LimitError, match=advice):
        Weighed(5).optimum(range(30))

    class Advised(Weighed):
        optimum = Paging.optimum
        prefix_optima = Paging.prefix_optima

    assert play(Advised(5), LRU(), Replay(range(30))).adversary_cost == Advised(5).optimum(range(30)) == 30
