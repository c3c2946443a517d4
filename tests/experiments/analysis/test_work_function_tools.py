"""Minimisers, extended cost and quasiconvexity, against work functions computed by brute force."""

from itertools import combinations_with_replacement, pairwise, product

import pytest

from experiments.analysis import extended_cost, is_quasiconvex, minimisers
from games import InputError, KServer, Metric

GAME = KServer(2, Metric.line([0, "1/2", 3, 7]))
CONFIGURATIONS = list(combinations_with_replacement(range(4), 2))


def by_brute_force(requests):
    schedules = list(product(*([where for where in CONFIGURATIONS if r in where] for r in requests)))
    return {
        end: min(
            sum(GAME.distance(a, b) for a, b in pairwise([GAME.initial, *way, end])) for way in schedules
        )
        for end in CONFIGURATIONS
    }


@pytest.mark.slow
@pytest.mark.parametrize("method", ["table", "flow"])
@pytest.mark.parametrize("requests", [(), (3,), (2, 0), (3, 1)])
def test_against_brute_force(requests, method):
    work, values = GAME.work_function(requests, method=method), by_brute_force(requests)
    assert is_quasiconvex(work) and is_quasiconvex(values)
    for r in range(4):
        after = by_brute_force((*requests, r))
        assert extended_cost(work, r) == max(after[where] - values[where] for where in values)
        score = {where: values[where] - sum(GAME.metric.distance(a, r) for a in where) for where in values}
        assert minimisers(work, r) == [where for where in values if score[where] == min(score.values())]


def test_two_far_valleys_are_not_quasiconvex():
    values = dict.fromkeys(CONFIGURATIONS, 1) | {(0, 1): 0, (2, 3): 0}
    assert is_quasiconvex(values).holds is False
    assert is_quasiconvex(values | {(0, 2): 0, (1, 3): 0}).counterexample is None


def test_float_distances_do_not_break_ties():
    game = KServer(2, Metric.line([0.1, 0.2, 0.3, 0.7]))
    assert is_quasiconvex(game.work_function([3, 2, 0, 3, 1]))


def test_bad_input():
    with pytest.raises(InputError, match="no value"):
        is_quasiconvex({(0, 1): 0, (2, 3): 0})
    with pytest.raises(InputError, match="not a point"):
        minimisers(GAME.work_function(), 9)
    with pytest.raises(InputError, match="work function"):
        extended_cost(GAME, 0)
