"""The rules `final` and `observe` in the referee and in every tool but the solver, against brute force."""

import functools
import random
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations, permutations, product

import pytest

from adversaries import (
    AdaptiveOnline,
    Clairvoyant,
    Cruel,
    Independent,
    Oblivious,
    ObliviousCopy,
    Replay,
    Shuffled,
)
from algorithms import LRU, Algorithm, BreakEven, Combined, Harmonic, Lazy, Marking, OnStar, RandomlyCombined
from experiments import check, compare, estimate, frontier, prove, replay, search, solve, sweep, tradeoff
from experiments.analysis import (
    check_potential,
    find_potential,
    is_conservative,
    is_marking,
    phase_statistics,
)
from experiments.plots import plot_loop
from games import Forecast, Game, IllegalMove, InputError, Makespan, Paging, SkiRental, Transcript, play
from games.core.errors import ShortcutError
from games.core.validation.shortcut_names import is_default


class BestOf(Game):
    maximise, strict, initial, opening = True, True, False, frozenset()

    def __init__(self, n):
        self.horizon, self.requests = n, range(n)

    def advance(self, seen, rank):
        if rank in seen:
            raise IllegalMove("each candidate comes once")
        return seen | {rank}

    def observe(self, seen, rank):
        return sum(other < rank for other in seen)

    def answers(self, hired, rank):
        return ["pass"] if hired else ["hire", "pass"]

    def move(self, hired, rank, answer):
        return (True, int(rank == 0)) if answer == "hire" else (hired, 0)


class Cow(Game):
    strict, initial = True, (0, 0, 0, False)

    def __init__(self, far):
        self.far, self.horizon = far, 2 * far
        self.requests = [x for x in range(-far, far + 1) if x]

    def advance(self, first, target):
        if first not in (None, target):
            raise IllegalMove("the target stays where it is")
        return target

    def observe(self, first, target):
        return None

    def answers(self, state, target):
        left, right, here, found = state
        return [here] if found else [x for x in (left - 1, right + 1) if abs(x) <= self.far]

    def move(self, state, target, there):
        left, right, here, _ = state
        return (min(left, there), max(right, there), there, there == target), abs(there - here)


class Removable(Game):
    maximise, strict, initial = True, True, ()

    def __init__(self, capacity, sizes):
        self.capacity, self.requests = capacity, sizes

    def answers(self, held, item):
        pool = (*held, item)
        subsets = (kept for n in range(len(pool) + 1) for kept in combinations(pool, n))
        return [kept for kept in subsets if sum(kept) <= self.capacity]

    def move(self, held, item, kept):
        return tuple(sorted(kept)), 0

    def final(self, held):
        return sum(held)


class Taxed(Paging):
    def final(self, cache):
        return 5 * (0 in cache)


class Shifted(Paging):
    def observe(self, context, page):
        return page + 1


class SkipOne(Algorithm):
    seen = 0

    def serve(self, hired, relative, coins):
        self.seen += 1
        return "hire" if self.seen > 1 and relative == 0 and not hired else "pass"


class LeftFirst(Algorithm):
    def serve(self, state, nothing, coins):
        assert nothing is None
        return self.game.answers(state, None)[0]


class Fullest(Algorithm):
    def serve(self, held, item, coins):
        return max(self.game.answers(held, item), key=sum)


def hires_the_best(order):
    return next((rank for rank in order[1:] if rank < order[0]), None) == 0


def fullest(capacity, items):
    subsets = (kept for n in range(len(items) + 1) for kept in combinations(items, n))
    return max(sum(kept) for kept in subsets if sum(kept) <= capacity)


def brute_force(rules, requests, where):
    if not requests:
        return rules.final(where)
    moves = (rules.move(where, requests[0], answer) for answer in rules.answers(where, requests[0]))
    totals = [cost + brute_force(rules, requests[1:], after) for after, cost in moves]
    return max(totals) if rules.maximise else min(totals)


def costs(result):
    return result.algorithm_cost, result.adversary_cost


# ---- The referee and the optimum ----


@pytest.mark.parametrize("transcript", [False, True])
def test_the_algorithm_is_shown_observations(transcript):
    for order in permutations(range(4)):
        match = play(BestOf(4), SkipOne(), Replay(order), transcript=transcript)
        assert costs(match) == (hires_the_best(order), 1)
    paid = [play(Cow(2), LeftFirst(), Replay([x] * 4), transcript=transcript) for x in (-2, -1, 1, 2)]
    assert list(map(costs, paid)) == [(2, 2), (1, 1), (5, 1), (6, 2)]


def test_the_fast_loop_of_paging_shows_no_request():
    with pytest.raises(IllegalMove):  # LRU is shown a cached page, and makes no room for the real one
        play(Shifted(2, pages=4, initial=[1, 2]), LRU(), Replay([0]))


def test_final_counts_in_matches_checkpoints_and_schedules():
    game = Removable(7, (2, 3, 4))
    for items in product(game.requests, repeat=3):
        match = play(game, Fullest(), Replay(items), checkpoints=[0, 1, 2], transcript=True)
        held = [0, *map(sum, match.transcript.configurations())]
        expected = [(held[n], fullest(7, items[:n])) for n in range(4)]
        assert list(map(costs, [*match.checkpoints, match])) == expected
        assert match.transcript.replay() == expected[-1]
        assert sum(game.schedule(items)[-1]) == fullest(7, items)


def test_each_side_ends_by_its_own_rules(tmp_path):
    class Doubled(Removable):
        def final(self, held):
            return 2 * sum(held)

    class Uneven(Removable):
        adversary_side = Doubled(7, (2, 3))

    class Keeper(AdaptiveOnline):
        def request(self, view, coins):
            assert view.cost == 0
            return 3

        def answer(self, held, item, coins):
            return (item,)

    game = Uneven(7, (2, 3))
    match = play(game, Fullest(), Keeper(), 2, checkpoints=[1], transcript=True)
    assert (costs(match.checkpoints[0]), costs(match), game.optimum([3, 3])) == ((3, 6), (6, 6), 12)
    assert "include `final`: algorithm 6, adversary 6" in str(match.transcript)
    match.transcript.save(tmp_path / "match.json")
    assert Transcript.load(tmp_path / "match.json", game).replay() == (6, 6)


def test_a_transcript_lists_what_was_shown():
    table = play(BestOf(3), SkipOne(), Replay([1, 2, 0]), transcript=True).transcript.table()
    assert [row[table.columns.index("shown")] for row in table.rows] == ["0", "1", "0"]


def test_simulating_adversaries_meet_the_same_rules():
    class Seer(Clairvoyant):
        def request(self, view, coins):
            assert view.foresee([2, 1, 0][view.steps :]) == ["pass", "hire", "pass"][view.steps :]
            return 2 - view.steps

    class Trying(Oblivious):
        def requests(self, coins):
            run = self.private_run(coins)
            run.serve(3)
            assert (run.cost, run.total) == (0, 3)
            return [3]

    assert costs(play(BestOf(3), SkipOne(), Seer(), 3)) == (0, 1)
    assert costs(play(Removable(7, (3,)), Fullest(), Trying())) == (3, 3)
    game = Taxed(2, pages=3)
    for adversary in (Cruel(), ObliviousCopy(Cruel())):
        match = play(game, LRU(), adversary, 5)
        assert costs(match) == (10, brute_force(game, list(match.requests), game.initial))


def test_a_distance_must_cover_final():
    class Walk(Game):
        initial, requests = 0, (0, 1)

        def answers(self, here, request):
            return range(40)

        def move(self, here, request, there):
            return there, abs(there - here)

        def final(self, here):
            return 3 * (39 - here)

        def distance(self, a, b):
            return abs(a - b)

    class Covered(Walk):
        def distance(self, a, b):
            return 3 * abs(a - b)

    for use in (check, lambda game: game.optimum([0])):
        with pytest.raises(ShortcutError, match="by `final`"):
            use(Walk())
    assert Covered().optimum([0, 1]) == 39


def test_shortcuts_are_audited_with_final():
    class Right(Removable):
        def optimum(self, requests):
            return fullest(self.capacity, requests)

        def schedule(self, requests):
            return Game.schedule(self, requests)

    class Forgetful(Removable):
        def optimum(self, requests):
            return 0

        def schedule(self, requests):
            return [()] * len(requests)

    assert Right(7, (3, 4)).optimum([3, 4]) == sum(Right(7, (3, 4)).schedule([3, 4])[-1]) == 7
    for shortcut in (Forgetful(7, (3, 4)).optimum, Forgetful(7, (3, 4)).schedule):
        with pytest.raises(ShortcutError, match="with `final`"):
            shortcut([3, 4])


def test_final_costs_shortcuts_and_observe_none():
    assert is_default(Taxed(2, pages=3), "optimum")
    assert all(not is_default(Shifted(2, pages=3), name) for name in ("optimum", "distance", "symmetric"))


def test_final_on_an_instance_cannot_outflank_shortcuts():
    class Early(Paging):
        def __init__(self):
            self.final = lambda cache: 1
            super().__init__(2, pages=3)

    with pytest.raises(InputError, match="Make it a method"):
        play(Early(), LRU(), Replay([2]))
    with pytest.raises(AttributeError, match="read-only"):
        Paging(2).final = lambda cache: 1
    with pytest.raises(AttributeError, match="read-only"):
        Taxed(2).final = 0


# ---- The two names, used for something else ----


@pytest.mark.parametrize("name", ["final", "observe"])
@pytest.mark.parametrize("value", [3, None, property(lambda self: 3), lambda self, a, b, c: 3])
def test_other_uses_of_the_names_change_nothing(name, value):
    game = type("Own", (Paging,), {name: value})(2, pages=3)
    assert costs(play(game, LRU(), Cruel(), 8)) == costs(play(Paging(2, pages=3), LRU(), Cruel(), 8))
    assert all(not is_default(game, shortcut) for shortcut in ("optimum", "position", "symmetric"))


def test_the_names_may_come_from_instances_mixins_and_fields():
    class Late(SkiRental):
        def __init__(self):
            super().__init__(1, 4)
            self.final, self.observe = 9, True

    class Settings:
        final = 9

    class Mixed(SkiRental, Settings):
        pass

    @dataclass
    class Fields(Cow):
        final: int
        far: int

    assert Late().final == Mixed(1, 4).final == Fields(9, 2).final == 9
    assert not is_default(Late(), "optimum") and not is_default(Mixed(1, 4), "optimum")
    assert check(Late()).tested == check(SkiRental(1, 4)).tested


# ---- check ----


def test_check_passes_sound_games():
    assert check(BestOf(4)).tested == check(Cow(2)).tested == ("rules", "observe")
    assert check(Removable(5, (2, 3))).tested == ("rules", "final")
    assert check(LeftFirst(), Cow(2)).algorithm == "LeftFirst"


def test_check_refuses_answers_that_give_away():
    class Telling(Cow):
        def answers(self, state, target):
            listed = super().answers(state, target)
            return listed[:1] if state[2] == -1 and target == -2 else listed

    for arguments in ([Telling(2)], [LeftFirst(), Telling(2)]):
        with pytest.raises(InputError, match=r"give away.*\[-2, -2\]"):
            check(*arguments)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"final": lambda self, held: None if held else 0}, "must return a finite number"),
        ({"final": lambda self, held: random.random()}, "two results"),
        ({"observe": lambda self, context, item: [item]}, "observation .* not hashable"),
        ({"observe": lambda self, context, item: random.random()}, "two observations"),
    ],
)
def test_check_refuses_malformed_rules(rule, message):
    with pytest.raises(InputError, match=message):
        check(type("Own", (Removable,), rule)(2, (2,)))


def test_check_refuses_symmetries_that_change_final():
    class Lopsided(Taxed):
        def symmetries(self):
            return [{0: 1, 1: 0}]

    with pytest.raises(ShortcutError, match="`final`"):
        check(Lopsided(2, pages=3))


def test_check_warns_of_a_slip_but_not_of_a_helper(recwarn):
    class Slip(BestOf):
        def observe(self, rank):
            return None

    class Helped(Slip):
        def answers(self, hired, rank):
            return self.observe(rank) or ["pass"]

    check(Helped(2))
    assert not recwarn
    with pytest.warns(UserWarning, match=r"Slip.observe\(rank\) is ignored.*\(self, context, request\)"):
        check(Slip(2))


# ---- The other tools ----


def test_measurements_honour_both_rules():
    orders = list(permutations(range(3)))
    assert replay(BestOf(3), [SkipOne()], *orders).algorithms["SkipOne"].cost == 3
    found = estimate(BestOf(3), SkipOne(), Shuffled(Replay(range(3))), trials=300, rng=0)
    assert found.low < 2 < found.high
    game, items = Removable(6, (3, 4)), Replay([4, 3, 3])
    assert replay(game, [Fullest()], [4, 3, 3]).algorithms["Fullest"].ratio == 1.5
    assert compare(game, [Fullest()], [items], trials=1).pairings[0].estimate.ratio == 1.5
    assert sweep([game], [Fullest()], [items], steps=3, trials=1).rows[0]["ratio"] == 1.5


def test_search_honours_both_rules():
    assert search(Cow(2), LeftFirst(), budget=2_000, rng=0).ratio == 5
    assert search(Removable(6, (3, 4)), Fullest(), budget=5_000, max_length=4, rng=0).ratio == 1.5
    with pytest.raises(InputError, match="`final`"):
        search(Taxed(2, pages=3), LRU())


@pytest.mark.parametrize(("kind", "rule"), [(Taxed, "final"), (Shifted, "observe")])
@pytest.mark.parametrize(
    "tool",
    [
        Forecast,
        frontier,
        lambda game: tradeoff(game, LRU()),
        lambda game: replay(game, [LRU()], [0, 1], predictor="perfect"),
        lambda game: play(game, Lazy(LRU()), Cruel(), 1),
        lambda game: play(game, OnStar(Harmonic()), Cruel(), 1),
        lambda game: play(game, Combined(LRU(), LRU()), Cruel(), 1),
        lambda game: play(game, RandomlyCombined(LRU(), LRU()), Cruel(), 1),
        lambda game: check_potential(game, LRU(), 2, lambda ours, theirs: 0),
        lambda game: find_potential(game, LRU(), 2, {}),
        lambda game: plot_loop(replace(solve(Paging(1, pages=2), LRU()), game=game)),
        lambda game: phase_statistics(game, [0, 1]),
        lambda game: Marking.expected_cost(game, [0, 1]),
    ],
)
def test_other_tools_refuse(tool, kind, rule):
    with pytest.raises(InputError, match=rule):
        tool(kind(2, pages=3))


@pytest.mark.parametrize("belongs", [is_marking, is_conservative])
def test_the_classes_of_paging_mind_only_observe(belongs):
    assert belongs(Taxed(2, pages=3), LRU()).holds
    with pytest.raises(InputError, match="observe"):
        belongs(Shifted(2, pages=3), LRU())


@pytest.mark.parametrize("rule", [{"final": lambda self, loads: 1}, {"observe": lambda self, seen, job: 1}])
def test_proofs_refuse_added_rules(rule):
    with pytest.raises(InputError, match="has its own"):
        prove("makespan", game=type("Own", (Makespan,), rule)(2))


def test_independent_draws_once_from_each_law():
    adversary = Independent([{2: "1/4", 3: "3/4", 4: 0}, {4: 1}])
    assert adversary.laws == ({2: Fraction(1, 4), 3: Fraction(3, 4)}, {4: 1})
    game = Removable(7, (2, 3, 4))
    drawn = [tuple(play(game, Fullest(), adversary, rng=seed).requests) for seed in range(200)]
    assert set(drawn) == {(2, 4), (3, 4)} and 30 < drawn.count((2, 4)) < 70
    for laws in ([[2, 3]], [{2: "1/2"}]):
        with pytest.raises(InputError, match="law 1"):
            Independent(laws)


def test_a_cached_rule_counts_and_a_property_of_its_name_is_not_read():
    class Cached(SkiRental):
        @functools.cache  # noqa: B019
        def final(self, configuration):
            return 5

    class Unrelated(SkiRental):
        @property
        def final(self):
            raise RuntimeError("not a rule")

    days = Replay(list(SkiRental(1, 4).requests)[:1] * 2)
    assert play(Cached(1, 4), BreakEven(), days).algorithm_cost == 2 + 5
    assert play(Unrelated(1, 4), BreakEven(), days).algorithm_cost == 2
