"""The slips that a researcher makes in a game or an algorithm give the right number, or a refusal."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest

from adversaries import Replay, Uniform
from algorithms import FIFO, LRU, Algorithm, EvictionPolicy
from experiments import check, prove, solve, solve_game, verify, yao_bound
from experiments.exact.solvers.linear_program import Unsolved
from games import ContractError, Game, IllegalMove, InputError, ListUpdate, Paging, SkiRental, play
from games.core.errors import ShortcutError
from tests.experiments.exact.own_games import plain

CLASSES = ("oblivious", "adaptive-online", "adaptive-offline")


class DearPage(Paging):
    def move(self, cache, page, answer):
        after, cost = super().move(cache, page, answer)
        return after, 5 * cost if page == 0 else cost


def test_a_subclass_is_solved_at_its_own_costs():
    solution = solve(DearPage(2, pages=3), LRU())
    assert solution.ratio == solve(Paging(2, weights=[5, 1, 1]), LRU()).ratio
    assert solution.ratio == pytest.approx(plain.ratio(solution.game, LRU(), "oblivious", strict=False))
    assert verify(solution.certificate).certificate.ratio == solution.ratio


def test_a_subclass_is_played_at_its_own_costs():
    own, weighted = DearPage(2, pages=3), Paging(2, weights=[5, 1, 1])
    first, second = (play(game, LRU(), Uniform(), steps=200, rng=0) for game in (own, weighted))
    assert (first.algorithm_cost, first.adversary_cost) == (second.algorithm_cost, second.adversary_cost)
    assert own.optimum(first.requests) == plain.optimum(weighted, first.requests)


class OnAPath(Paging):
    def advance(self, last, page):
        if last is not None and abs(page - last) > 1:
            raise IllegalMove("only a neighbour may follow")
        return page


def test_a_subclass_is_solved_on_its_own_sequences():
    solution = solve(OnAPath(3, pages=4), FIFO())
    assert solution.ratio == verify(solution.certificate).certificate.ratio == 2


class Migration(Game):
    initial, requests = 0, (0, 1)

    def answers(self, page, request):
        return (0, 1)

    def move(self, page, request, answer):
        return answer, (page != request) + 4 * (page != answer)


class ForgetfulMigration(Migration):
    def distance(self, source, target):
        return int(source != target)


class Wanderer(Algorithm):
    def serve(self, page, request, coins):
        return request if coins.flip(Fraction(1, 8)) else page


@pytest.mark.slow
@pytest.mark.parametrize("game", [Migration(), ForgetfulMigration()])
def test_a_false_distance_changes_no_ratio(game):
    solution = solve(game, Wanderer(), "adaptive-offline")
    assert solution.ratio == verify(solution.certificate, Wanderer()).certificate.ratio == Fraction(45, 8)
    assert solve_game(game, "adaptive-offline").ratio == 3
    assert solve_game(game).ratio == 2 + Fraction(1, 8)


def test_check_names_the_pair_of_a_false_distance():
    assert check(Migration()).tested == ("rules",)
    with pytest.raises(ShortcutError, match=r"distance\([01], [01]\) is 1"):
        check(ForgetfulMigration())


class ThreeDays(Game):
    initial, requests, strict, horizon = False, ("ski",), True, 3

    def answers(self, owned, request):
        return ["use"] if owned else ["rent", "buy"]

    def move(self, owned, request, answer):
        return answer != "rent", {"use": 0, "rent": 1, "buy": 5}[answer]


class AlwaysRent(Algorithm):
    def serve(self, owned, request, coins):
        return "rent"


@pytest.mark.parametrize("against", CLASSES)
def test_the_solver_keeps_to_the_horizon(against):
    solution = solve(ThreeDays(), AlwaysRent(), against)
    assert solution.ratio == play(ThreeDays(), AlwaysRent(), Replay(["ski"] * 3)).ratio == 1
    assert verify(solution.certificate, AlwaysRent()).certificate.ratio == 1


def test_a_game_that_always_ends_and_is_not_strict_gets_a_hint():
    for solution in (solve(ThreeDays(), AlwaysRent(), strict=False), solve_game(ThreeDays(), strict=False)):
        assert solution.ratio == 0
        assert "strict = True" in str(solution)


class Bits(Algorithm):
    def start(self, order, coins):
        self.bits = [coins.flip() for _ in order]

    def serve(self, order, item, coins):
        self.bits[item] = not self.bits[item]
        return (item, *(other for other in order if other != item)) if self.bits[item] else order


class StrayBits(Bits):
    def start(self, order):
        generator = random.Random()
        self.bits = [generator.random() < 0.5 for _ in order]


def test_start_may_toss_coins():
    assert solve(ListUpdate(2), Bits()).ratio == Fraction(19, 16)


def test_a_generator_of_its_own_in_start_is_always_refused():
    for _ in range(20):
        with pytest.raises(ContractError, match="coins"):
            solve(ListUpdate(2), StrayBits())


class Rebate(ThreeDays):
    def move(self, owned, request, answer):
        return (True, -1) if answer == "buy" else super().move(owned, request, answer)


@pytest.mark.parametrize("against", CLASSES)
def test_the_solver_refuses_a_negative_cost_and_the_referee_does_not(against):
    for work in (lambda: solve(Rebate(), AlwaysRent(), against), lambda: solve_game(Rebate(), against)):
        with pytest.raises(InputError, match="negative cost -1"):
            work()
    with pytest.raises(InputError, match="negative cost -1"):
        yao_bound(Rebate(), Uniform())
    match = play(Rebate(), AlwaysRent(), Replay(["ski"] * 3))
    assert (match.algorithm_cost, match.adversary_cost) == (3, -1)


class Wrapper(EvictionPolicy):
    def start(self, cache):
        self.inner = LRU()
        self.inner.start(cache)

    def evict(self, cache, page, coins):
        return self.inner.evict(cache, page, coins)

    def accessed(self, page):
        self.inner.accessed(page)


class RowView(EvictionPolicy):
    def start(self, cache):
        self.table = np.array([list(cache), list(cache)])
        self.row = self.table[0]

    def evict(self, cache, page, coins):
        victim = int(self.table[0, 0])
        self.row[:] = [*self.row[1:], page]
        return victim


class RoundRobin(EvictionPolicy):
    def start(self, cache):
        self.slots, self.hand = list(cache), itertools.cycle(range(len(cache)))

    def evict(self, cache, page, coins):
        slot = next(self.hand)
        victim, self.slots[slot] = self.slots[slot], page
        return victim


@pytest.mark.slow
@pytest.mark.parametrize(
    ("policy", "same"), [(Wrapper(), LRU()), (RowView(), FIFO()), (RoundRobin(), FIFO())]
)
def test_ordinary_state_is_solved(policy, same):
    game = Paging(2, pages=4)
    solution = solve(game, policy)
    assert solution.ratio == verify(solution.certificate, policy).certificate.ratio == 2
    assert solve(game, policy, baseline=same).ratio == 1


class Acknowledgement(Game):
    initial, requests = 0, (0, 1)

    def answers(self, waiting, new):
        return ["ack", "wait"] if waiting + new < 3 else ["ack"]

    def move(self, waiting, new, answer):
        return (0, 3) if answer == "ack" else (waiting + new, waiting + new)


class Settling(Acknowledgement):
    def settles(self, waiting):
        return waiting == 0


@pytest.mark.parametrize("game", [Acknowledgement(), Settling()])
def test_no_distance_and_no_settles_need_be_written(game):
    assert solve_game(game, "adaptive-offline").ratio == Fraction(3, 2)  # acknowledge at once
    best = solve_game(game)
    assert best.ratio is not None
    assert best.ratio == pytest.approx(plain.ratio(game, best.algorithm, "oblivious", strict=False))
    assert verify(best.certificate).certificate.bounds == (best.ratio, best.ratio)


class FloatReciprocal(EvictionPolicy):
    def evict(self, cache, page, coins):
        pages = list(cache)
        return coins.choice(pages, [1 / self.game.weight(each) for each in pages])


def test_float_weights_are_explained():
    game = Paging(2, weights=[1, 3, 7])
    assert "Fraction(1, w)" in str(solve(game, FloatReciprocal(), "adaptive-online"))
    assert "Fraction(1, w)" in str(prove("reciprocal", k=2, weights=[1, 3, 7], algorithm=FloatReciprocal()))


@pytest.mark.parametrize("unit", [Fraction(1, 10**9), 10**8, 10**30])
def test_the_best_ratio_does_not_depend_on_the_unit_of_cost(unit):
    assert solve_game(SkiRental(unit, 10 * unit)).ratio == 1 / (1 - Fraction(9, 10) ** 10)


class Hasty(Migration):
    def optimum(self, requests):
        return sum(requests)  # never move


def test_a_false_optimum_stays_refused():
    game = Hasty()
    with pytest.raises(ShortcutError, match="it gives 9"):
        play(game, Wanderer(), Replay([1] * 9))
    with pytest.raises(ShortcutError, match="it gives 9"):
        play(game, Wanderer(), Replay([1] * 9))


@pytest.mark.parametrize("factor", [1, 5])
def test_an_optimum_relies_only_on_distances_that_hold(factor):
    class Wide(Migration):
        requests = range(34)

        def answers(self, page, request):
            return self.requests

        def distance(self, source, target):
            return factor * (source != target)

    game, requests = Wide(), [7] * 9
    if factor == 5:
        assert game.optimum(requests) == plain.optimum(game, requests) == 5
    else:
        with pytest.raises(ShortcutError, match=r"distance\(0, \d+\) is 1"):
            game.optimum(requests)


def test_a_failed_linear_program_is_reported(monkeypatch):
    def fail(*arguments, **named):
        raise Unsolved("the linear program failed")

    monkeypatch.setattr("experiments.exact.methods.oblivious.refinement.TransportProgram", fail)
    solution = solve_game(SkiRental(1, 10))
    assert solution.lower < 1 / (1 - Fraction(9, 10) ** 10) < solution.upper
    assert "the linear program failed" in str(solution)
