"""Every proof can fail, at the step where its argument breaks, and shows why."""

import pytest

from adversaries import MarkovChain, RandomWalk, Replay, Shadows, Uniform
from algorithms import FIFO, LFU, LIFO, LRU, Algorithm, BuyOnDay, Greedy, Random, ReservationPrice
from experiments import expected_cost
from experiments.proofs import NAMES, prove
from experiments.proofs.arguments import random_walk
from games import Paging, play


class Stays(Algorithm):
    def serve(self, point, request, coins):
        return point


class Passes(Algorithm):
    def serve(self, matched, neighbours, coins):
        return None


class Stacks(Algorithm):
    def serve(self, loads, job, coins):
        return 1


BREAKS = {
    "k-lower-bound": ({"adversary": RandomWalk(), "k": 2}, "Every request costs"),
    "phases": ({"algorithm": LIFO(), "k": 2}, "marking or conservative"),
    "not-competitive": ({"algorithm": LRU()}, "at least m faults"),
    "marking": ({"algorithm": LRU(), "k": 2}, "probability c/s"),
    "random-walk": ({"adversary": Uniform(), "k": 2}, "A round lasts"),
    "reciprocal": ({"potential": lambda ours, theirs: 3 * len(ours - theirs)}, "the given Φ"),
    "work-function": ({"algorithm": Greedy(), "metric": "line:0,1,3"}, "The algorithm's move"),
    "hierarchy": ({"algorithm": LIFO(), "k": 2}, "finite ratio"),
    "ski-rental": ({"algorithm": BuyOnDay(7)}, "at most 2 − 1/n"),
    "price-search": ({"algorithm": ReservationPrice(4), "high": 4}, "at most √φ"),
    "amortised": ({"potential": lambda height, _: height // 2}, "real cost + ΔΦ"),
    "locality": ({"algorithm": FIFO(), "k": 2}, "has the ratio 1"),
    "list-update": ({"algorithm": "transpose"}, "number of inversions"),
    "task-system": ({"algorithm": Stays(), "game": "task-system(uniform(2))"}, "at most 2n − 1"),
    "page-migration": ({"algorithm": "coin-flip"}, "exactly 3"),
    "makespan": ({"algorithm": Stacks(), "game": "makespan(2)"}, "never exceeds the mean load"),
    "bin-stretching": ({"algorithm": "list-scheduling"}, "never needs more"),
    "matching": ({"algorithm": Passes(), "game": "matching(2)"}, "at least half"),
    "secretary": ({"algorithm": "cutoff(3)", "game": "secretary(4)"}, "r/(i − 1)"),
    "prophet": ({"algorithm": "threshold(1)"}, "p·t + (1 − p)·S"),
}


def first_failure(proof):
    assert not proof.holds and "Counterexample to step" in str(proof)
    assert all(step.holds == (step.counterexample is None) for step in proof.steps)
    return next(step for step in proof.steps if not step.holds)


def test_no_proof_is_spared():
    assert {*BREAKS, "lfd-optimal", "shadows"} == set(NAMES)


@pytest.mark.slow
@pytest.mark.parametrize("name", BREAKS)
def test_it_fails_where_the_argument_does(name):
    parameters, claim = BREAKS[name]
    assert claim in first_failure(prove(name, **parameters)).claim


def test_lfd_optimal_fails_if_the_offline_rule_is_not_lfd(monkeypatch):
    def lru_schedule(game, requests):
        return [step.answer for step in play(game, LRU(), Replay(requests), transcript=True).transcript.steps]

    monkeypatch.setattr(Paging, "schedule", lru_schedule)
    proof = prove("lfd-optimal", k=2)
    assert "adds no fault" in first_failure(proof).claim
    assert not any(step.holds for step in proof.steps)
    assert proof.steps[-1].counterexample.requests == (2, 0)


def test_shadows_fails_if_two_of_them_coincide(monkeypatch):
    honest = Shadows.request

    def careless(self, view, coins):
        if view.steps:
            self.holes = [p for p in self.points if p != view.last_request]
        request = honest(self, view, coins)
        self.holes = [self.holes[0]] * len(self.holes)
        return request

    monkeypatch.setattr(Shadows, "request", careless)
    proof = prove("shadows", k=2)
    assert "distinct" in first_failure(proof).claim
    assert not next(step for step in proof.steps if "any algorithm" in step.claim).holds


@pytest.mark.slow
def test_the_marking_bound_fails_for_random():
    proof = prove("marking", algorithm=Random(), k=2)
    first_failure(proof)
    requests = proof.steps[1].counterexample.requests
    # One phase with one clean page, which may cost 1 + H_2 − H_1.
    assert len(set(requests)) == 2 and expected_cost(Paging(2, pages=4), Random(), requests) > 1.5


def test_the_counterexample_for_lifo_is_the_shortest():
    assert prove("phases", algorithm=LIFO(), k=2).steps[1].counterexample.requests == (2, 1, 2)


@pytest.mark.slow
def test_infinitely_many_states_do_not_hide_a_failure():
    assert not prove("phases", algorithm=LFU(), k=2)


@pytest.mark.slow
def test_statistical_steps_notice_a_slightly_lazy_walk():
    stay = [["1/10" if i == j else "9/20" for j in range(3)] for i in range(3)]
    proof = prove("random-walk", k=2, adversary=MarkovChain(stay))
    assert [step.holds for step in proof.steps if step.kind == "statistical"][:2] == [False, False]


def test_both_sides_do_not_meet_on_a_poor_distribution(monkeypatch):
    from dataclasses import replace

    from adversaries import Mixture

    solve = random_walk.minimax
    monkeypatch.setattr(random_walk, "STEPS", 3_000)
    monkeypatch.setattr(random_walk, "minimax", lambda *a: replace(solve(*a), distribution=Mixture([[2, 0]])))
    assert "Both sides meet" in first_failure(prove("random-walk", k=2)).claim
