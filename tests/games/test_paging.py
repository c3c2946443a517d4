from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adversaries import Replay
from algorithms import LRU
from games import IllegalMove, InputError, Paging, phases, play, use_kernels
from tests.support import brute_paging, cost_of

sequences = st.lists(st.integers(0, 4), max_size=10)
weights = st.lists(st.integers(1, 9) | st.fractions("1/3", 4, max_denominator=3), min_size=5, max_size=5)


@pytest.mark.parametrize("compiled", [False, True])
@given(sequences, st.integers(1, 4), st.integers(0, 2), st.booleans(), st.none() | weights)
def test_the_optimum_and_its_schedule_equal_brute_force(compiled, requests, h, extra, warm, weights):
    game = Paging(h + extra, pages=5, h=h, weights=weights, initial=None if warm else ())
    expected = brute_paging(h, set(range(h if warm else 0)), requests, game.weight)
    with use_kernels(compiled):
        assert game.optimum(requests) == expected
        assert cost_of(game.adversary_side, requests, game.schedule(requests)) == expected


@given(sequences)
def test_one_pass_gives_the_optimum_of_every_prefix(requests):
    lengths = range(len(requests) + 1)
    assert Paging(2).prefix_optima(requests, lengths) == [
        brute_paging(2, set(), requests[:n]) for n in lengths
    ]


def test_lfd_equals_the_flow_with_unit_weights_on_a_long_sequence():
    requests = np.random.default_rng(0).zipf(1.3, 40_000) % 300
    assert Paging(12, pages=300).optimum(requests) == Paging(12, weights=[1] * 300).optimum(requests)


def test_weights_can_make_lfd_wrong():
    game, requests = Paging(2, weights=[10, 1, 1]), [2, 1, 0]
    assert game.optimum(requests) == 2
    assert cost_of(game, requests, Paging(2, pages=3).schedule(requests)) == 11


@pytest.mark.parametrize("weights", [[10**30, 1, 10**30 + 1], [0.1, 2**0.5, 3e5]])
def test_huge_and_float_weights(weights):
    requests = [2, 1, 0, 2, 0, 1, 2, 1, 0]
    expected = brute_paging(2, {0, 1}, requests, weights.__getitem__)
    assert Paging(2, weights=weights).optimum(requests) == (
        pytest.approx(expected) if weights[0] < 1 else expected
    )


@given(sequences, weights)
def test_the_star_costs_the_same_up_to_the_change_in_cached_weight(requests, weights):
    game = Paging(2, weights=weights)
    star, cache = game.as_k_server(), game.initial
    moves = []
    for request, answer in zip(requests, game.schedule(requests), strict=True):
        cache, _ = game.move(cache, request, answer)
        moves.append(tuple((victim, request) for victim in answer))
    gained = Fraction(sum(map(game.weight, cache)) - sum(map(game.weight, game.initial)))
    assert cost_of(star, requests, moves) == game.optimum(requests) - gained / 2


@given(sequences, st.integers(1, 3))
def test_phases_are_maximal_runs(requests, k):
    found = phases(requests, k)
    assert [page for phase in found for page in requests[phase.start : phase.stop]] == requests
    for phase in found:
        assert set(phase.pages) == set(requests[phase.start : phase.stop])
        assert phase.stop == len(requests) or len(set(requests[phase.start : phase.stop + 1])) == k + 1
        assert len(phase.pages) <= k


def test_any_hashable_page_and_cold_misses():
    match = play(Paging(2), LRU(), Replay(["a", 2**70, ("x", 1), "a", ("x", 1)]))
    assert (match.algorithm_cost, match.adversary_cost) == (4, 3)


def test_prefetching_pays_for_every_page_it_loads():
    assert Paging(2, weights=[1, 2, 3, 4]).move(frozenset({0, 1}), 2, frozenset({2, 3})) == ({2, 3}, 7)


def test_the_referee_enforces_an_access_graph():
    game = Paging(2, access_graph=nx.path_graph(4))
    assert play(game, LRU(), Replay([2, 2, 3, 2, 1])).steps == 5
    with pytest.raises(IllegalMove, match=r"step 3 by the adversary Replay.*no edge from 3 to 1"):
        play(game, LRU(), Replay([2, 3, 1]))


@given(sequences, st.lists(st.integers(1, 4), min_size=1, max_size=6).map(sorted))
def test_a_working_set_bound_refuses_exactly_the_sequences_that_break_it(requests, bound):
    legal = all(
        len(set(requests[i : i + n])) <= f for n, f in enumerate(bound, 1) for i in range(len(requests))
    )
    try:
        Paging(2, pages=5, working_set=bound).optimum(requests)
    except IllegalMove:
        assert not legal
    else:
        assert legal


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"k": 0}, "k must be at least 1"),
        ({"k": 2.5}, "whole number"),
        ({"k": 2, "h": 3}, "h = 3 is above k = 2"),
        ({"k": 2, "pages": 10**12}, "above the limit"),
        ({"k": 2, "weights": [1, -1, 2]}, "weight of page 1 must be positive"),
        ({"k": 2, "weights": [1, 0, 2]}, "weight of page 1 must be positive"),
        ({"k": 2, "weights": [1, float("nan")]}, "weight of page 1 must be a finite number"),
        ({"k": 2, "pages": 4, "weights": [1, 2]}, "4 pages but 2 weights"),
        ({"k": 2, "pages": 3, "initial": [0, 7]}, "in initial, 7 is not a page"),
        ({"k": 2, "pages": 3, "initial": [0, 0]}, "distinct"),
        ({"k": 2, "pages": 3, "access_graph": [(0, 5)]}, "5 is not a page"),
        ({"k": 2, "working_set": [2, 1]}, "must not be empty or fall"),
    ],
)
def test_bad_games_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Paging(**arguments)
