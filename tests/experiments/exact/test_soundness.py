"""A certificate that passes proves what is printed, and awkward games get their true ratios."""

import json
import math
from dataclasses import replace
from enum import Enum
from fractions import Fraction

import numpy as np
import pytest

from adversaries import Uniform
from algorithms import LRU, Algorithm
from experiments import CertificateError, solve, solve_game, verify, yao_bound
from experiments.exact.certificates.certificate import lower_certificate
from experiments.exact.certificates.check import check
from experiments.exact.certificates.confirm import keeps_up
from experiments.exact.certificates.graphs import lower_graph, no_lower_graph
from experiments.exact.limits import UNLIMITED
from experiments.exact.methods.models import of_table
from experiments.exact.model.adversary_graph import Step
from experiments.exact.model.best_response import Draw, Strategy, best_response
from experiments.exact.model.dominance import Distances
from experiments.exact.model.model import Kind
from experiments.exact.model.move_tables import Tables
from experiments.exact.model.rules import Rules
from experiments.exact.model.symmetry import Names, Symmetry
from experiments.exact.players.table import TableAlgorithm
from games import Game, IllegalMove, InputError, Paging, play

SMALL = Paging(2, pages=3)


def test_a_partial_graph_needs_a_witness():
    proof = solve(SMALL, LRU()).certificate
    nothing = {"ratio": "0", "against": "oblivious", "every_algorithm": False, "potential": [], "states": []}
    inflated = replace(
        proof, ratio=Fraction(7), witness=(), upper=proof.upper | {"partial": True}, lower=nothing
    )
    with pytest.raises(CertificateError, match="witness"):
        verify(inflated)


def test_the_theorem_names_the_players_that_were_run():
    proof = solve(SMALL, LRU()).certificate
    verified = verify(replace(proof, names={"algorithm": "Marking", "baseline": "FIFO"}))
    assert verified.theorem[1] == "LRU has a competitive ratio of exactly 2 against oblivious adversaries."
    assert "Marking" not in verified.certificate.to_latex()


@pytest.mark.parametrize("change", [{"against": "oblivious"}, {"additive": Fraction(0)}])
def test_a_lower_bound_alone_claims_no_more_than_its_graph(change):
    proof = lower_certificate(SMALL, solve_game(SMALL, "adaptive-offline").certificate.lower, strict=False)
    assert verify(proof).to_dict()["lower"] == "2"
    with pytest.raises(CertificateError, match="lower bound"):
        verify(replace(proof, **change))


def test_a_table_is_renamed_only_as_it_says():
    best = solve_game(SMALL)
    other = TableAlgorithm(SMALL, best.algorithm.rules)
    assert solve(SMALL, other, "adaptive-online").lower > best.ratio
    with pytest.raises(CertificateError, match="renamed as the table says"):
        verify(best.certificate, other)


def test_a_graph_imagines_only_if_its_table_does():
    proof = solve_game(SMALL).certificate
    with pytest.raises(CertificateError, match="imagines"):
        verify(replace(proof, upper=proof.upper | {"imagined": True}, witness=()))


class Guess(Game):
    """Name the next request, or pay 1 more. A sequence with a 1 in it may end only after a last request 2."""

    initial, requests, opening = 0, (0, 1, 2), False

    def __init__(self, can_end):
        self.can_end = can_end

    def advance(self, unfinished, request):
        return (unfinished or request == 1) and not (request == 2 and self.can_end)

    def may_stop(self, unfinished):
        return not unfinished

    def answers(self, guess, request):
        return 0, 1

    def move(self, guess, request, answer):
        return answer, 1 + (guess != request)


def test_an_endless_adversary_must_be_able_to_finish():
    game = Guess(can_end=True)
    proof = yao_bound(game, Uniform()).certificate
    assert verify(proof, game=game).certificate.ratio == Fraction(5, 3) / Fraction(4, 3)
    # Here no whole sequence has a 1, so an adversary that requests it shows nothing.
    rules = Rules(Guess(can_end=False))
    nodes = [[Draw(1, Step(1, ((0, 1),), 2, (), 1))], [Draw(1, Step(1, ((1, 1),), 1, (), 1))]]
    reply = best_response(rules, Strategy.fixed(nodes, Names(rules.game), team=1), False, math.inf)
    trapped = lower_certificate(rules.game, lower_graph(rules, reply, "oblivious"), strict=False)
    assert check(trapped.to_data())
    with pytest.raises(CertificateError, match="end the sequence"):
        verify(trapped)


class Ticket(Game):
    """After "open", a ticket costs 1 and cannot be bought later. Without one, each "ride" costs 1."""

    initial, requests, strict = "start", ("open", "fee", "ride"), True

    def answers(self, held, request):
        return ("ticket", "none") if (held, request) == ("start", "open") else (held,)

    def move(self, held, request, answer):
        if request == "ride":
            return held, int(held == "none")
        return answer, int(request == "fee" or (held, answer) == ("start", "ticket"))


@pytest.mark.parametrize("chance", [Fraction(1, 2), Fraction(1, 1000)])
def test_a_reply_that_only_risks_being_forced_for_ever_is_ruled_out(chance):
    # With this chance, the adversary rides as often as it takes. So the algorithm must buy, and pays 2
    # with the fee, while the optimum buys only if there are rides.
    rules, rides = Rules(Ticket()), ("ride",)
    nodes = [
        [Draw(1, Step("open", None, 0, (), 1))],
        [Draw(1, Step("fee", None, 1, (), 2))],
        [Draw(1 - chance, None), Draw(chance, Step("ride", None, 1, (), 3))],
        [Draw(1, Step("ride", None, 0, (), 4), rides)],
        [],
    ]
    attack = Strategy.fixed(nodes, Names(rules.game), distance="derived")
    reply = best_response(rules, attack, True, math.inf)
    assert reply.ratio == 2 / (1 + chance)
    assert check(lower_certificate(rules.game, lower_graph(rules, reply, "oblivious"), True).to_data())


class Toll(Game):
    """Request 0 costs 1 in place 1 and nothing in place 2. Only request 1 leads there, and at a price."""

    initial, requests, strict = 0, (0, 1), True
    table = (
        ([(1, 0)], [(2, 1), (1, 0)]),
        ([(1, 1)], [(2, 2), (1, 0)]),
        ([(2, 0)], [(2, 1), (1, 0)]),
    )

    def answers(self, place, request):
        return range(len(self.table[place][request]))

    def move(self, place, request, answer):
        return self.table[place][request][answer]


def test_a_trap_for_the_algorithm_is_not_taken_for_an_endless_game():
    # The sequence (1) is free, so the algorithm must go to place 1. Then 0, 0, ... costs it without bound.
    # No one distribution shows that, so the lower bound stays finite.
    best = solve_game(Toll(), max_states=20_000)
    assert 1 < best.lower < best.upper == math.inf
    assert verify(best.certificate, game=Toll()).certificate.bounds == (best.lower, math.inf)


class TwoWords(Game):
    """The sequences are pqz and vw. The second can make A2 seem far from C, though in the first it is not."""

    initial, requests, opening, strict = "S", tuple("pqzvw"), "", True

    def __init__(self, detour):
        self.costs = {
            "p": {"S": {"A": 0, "B": 50}},
            "q": {"A": {"A1": 0, "A2": 0}, "B": {"B1": 0, "C": 50}},
            "z": {"A1": {"E": 10}, "A2": {"E": 1}, "B1": {"E": 1}, "C": {"E": 1}},
            "v": {"S": {"A1": 0, "A2": 0, "C": 0}},
            "w": {"A1": {"E": 1}, "A2": {"E": detour}, "C": {"E": 1}},
        }

    def advance(self, word, request):
        if not any(whole.startswith(word + request) for whole in ("pqz", "vw")):
            raise IllegalMove("it spells no word")
        return word + request

    def may_stop(self, word):
        return word in ("pqz", "vw")

    def answers(self, place, request):
        return list(self.costs[request][place])

    def move(self, place, request, answer):
        return answer, self.costs[request][place][answer]


@pytest.mark.parametrize("detour", [1, 100])
def test_imagined_moves_pass_just_if_the_real_ones_keep_up(detour):
    game = TwoWords(detour)
    steps = ["SpB", "BqC", "CzE", "SvC", "CwE"]
    table = TableAlgorithm(game, {(0, at, request): [(1, to, 0)] for at, request, to in steps}, imagined=True)
    rules = Rules(game)
    tables = Tables(rules, Symmetry(rules))
    found = of_table(
        Kind.DISTRIBUTIONS_AND_WORK, tables, table, UNLIMITED, True, lambda: Distances(rules, tables.theirs)
    )
    proof = found.certificate("oblivious", lower=lambda: no_lower_graph("oblivious", True))
    assert proof.ratio == 1
    if solve(game, table).ratio == 1:
        assert verify(proof, table, game=game).certificate.bounds == (0, 1)
    else:
        with pytest.raises(CertificateError, match="falls behind"):
            verify(proof, table, game=game)


def test_no_bound_comes_from_sequences_that_can_never_end():
    with pytest.raises(InputError, match="can never end"):
        yao_bound(Guess(can_end=False), Uniform())
    assert yao_bound(Guess(can_end=True), Uniform()).ratio > 1


@pytest.mark.parametrize(("detour", "expected"), [(1, True), (100, False)])
def test_the_solver_can_tell_whether_a_table_keeps_up(detour, expected):
    game, steps = TwoWords(detour), ["SpB", "BqC", "CzE", "SvC", "CwE"]
    table = TableAlgorithm(game, {(0, at, request): [(1, to, 0)] for at, request, to in steps}, imagined=True)
    assert keeps_up(game, table, None) == expected == (solve(game, table).ratio == 1)


class Fare(Game):
    """An answer is a fare and a seat, and only the fare 2 in seat 0 is listed."""

    initial, requests = 0, (0,)

    def answers(self, seat, request):
        return [(2, 0)]

    def move(self, seat, request, answer):
        return answer[1], answer[0]


class Pays(Algorithm):
    def __init__(self, *answer):
        self.answer = answer

    def serve(self, seat, request, coins):
        return self.answer


def test_an_answer_that_the_game_does_not_list_is_pointed_out():
    with pytest.raises(InputError, match=r"beats the optimum, with answers such as \(1, 0\)"):
        solve(Fare(), Pays(1, 0))
    assert "does not list" in str(solve(Fare(), Pays(3, 1)))
    assert "does not list" not in str(solve(Fare(), Pays(3, 0)))


Side = Enum("Side", "LEFT RIGHT")


class Sides(Game):
    initial = Side.LEFT

    def __init__(self, requests):
        self.requests = requests

    def answers(self, side, request):
        return list(Side)

    def move(self, side, request, answer):
        wanted = request if request in list(Side) else list(Side)[request]
        return answer, (answer != side) + 2 * (answer != wanted)


@pytest.mark.parametrize("requests", [{0, 1}, np.arange(2), tuple(Side)], ids=["set", "array", "enum"])
def test_a_game_with_values_of_its_own_has_a_certificate(tmp_path, requests):
    game = Sides(requests)
    best = solve_game(game, "adaptive-offline")
    assert verify(best.certificate).certificate.bounds == (1, 1)
    json.dumps(solve(game, best.algorithm).to_dict())
    best.certificate.save(tmp_path / "proof.json")
    assert verify(tmp_path / "proof.json", best.algorithm, game=game).certificate.ratio == 1
    with pytest.raises(InputError, match="could not be stored"):
        verify(tmp_path / "proof.json", game=game)


def test_the_adversary_goes_on_where_forcing_never_lets_the_algorithm_go():
    class Taxed(Fare):
        """Each request costs the algorithm 1, and the adversary nothing."""

        opening, requests, strict = 0, (0, 1), True

        def advance(self, count, request):
            return min(count + request, 3)

        def may_stop(self, count):
            return count == 3

        def move(self, seat, request, answer):
            return seat, 1

        @property
        def adversary_side(self):
            return Free()

    class Free(Fare):
        def move(self, seat, request, answer):
            return seat, 0

    best = solve_game(Taxed())
    assert best.ratio == math.inf
    assert play(Taxed(), Pays(2, 0), best.adversary, steps=10_000, rng=0).ratio == math.inf
