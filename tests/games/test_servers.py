import math
from fractions import Fraction
from itertools import permutations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from adversaries import Replay
from algorithms import WorkFunction
from games import IllegalMove, InputError, KServer, Metric, play, use_kernels
from tests.support import brute_servers, cost_of, metrics


@st.composite
def instances(draw, longest=6):
    metric = draw(metrics())
    points = st.sampled_from(metric.points)
    initial = draw(st.lists(points, min_size=1, max_size=3))
    return KServer(len(initial), metric, initial), draw(st.lists(points, max_size=longest))


def large_instance(seed, norm=1, length=400):
    rng = np.random.default_rng(seed)
    metric = Metric.from_points(np.column_stack([rng.permutation(100)[:25], rng.integers(0, 100, 25)]), norm)
    return KServer(10, metric), rng.integers(0, 25, length).tolist()


def by_assignment(game, requests, end=()):
    """Every request, and every final position, takes its server from a start or an earlier request."""
    sources, targets = [*game.initial, *requests], [*requests, *end]
    costs = np.array(game.metric.matrix, dtype=float)[np.ix_(targets, sources)]
    costs[np.triu_indices(len(targets), game.k, len(sources))] = np.inf
    costs[len(requests) :] = (
        np.array(game.metric.matrix, dtype=float)[np.ix_(list(end), sources)] if end else 0
    )
    return costs[linear_sum_assignment(costs)].sum()


@pytest.mark.slow
@pytest.mark.parametrize("compiled", [False, True])
@given(instances())
def test_the_optimum_and_its_schedule_equal_brute_force(compiled, instance):
    game, requests = instance
    expected = brute_servers(game.metric.distance, game.initial, requests)
    with use_kernels(compiled):
        assert game.optimum(requests) == expected
        assert cost_of(game, requests, game.schedule(requests)) == expected


@pytest.mark.parametrize("norm", [1, 2])
def test_the_optimum_equals_an_assignment_at_full_size(norm):
    game, requests = large_instance(0, norm)
    assert game.optimum(requests) == pytest.approx(by_assignment(game, requests), rel=1e-12)


def test_distances_beyond_64_bits_stay_exact():
    game, requests = KServer(2, Metric.line([0, 1, 10**25, 10**25 + 3])), [2, 0, 3, 1, 2, 0]
    expected = brute_servers(game.metric.distance, game.initial, requests)
    assert game.optimum(requests) == game.work_function(requests).minimum == expected
    assert game.work_function(requests, method="flow")((0, 2)) == game.work_function(requests)((0, 2))


@pytest.mark.slow
@given(instances(longest=4))
def test_work_functions_equal_their_definition(instance):
    game, requests = instance
    distance = game.metric.distance
    table, flow = (game.work_function(requests, method=method) for method in ("table", "flow"))
    support = table.support()
    for end, value in table.items():

        def finish(servers, end=end):
            return min(sum(map(distance, servers, order)) for order in permutations(end))

        assert value == flow(end) == brute_servers(distance, game.initial, requests, finish)
        assert value == min(table(other) + game.distance(other, end) for other in support)
    assert table.minimum == flow.minimum == game.optimum(requests)


@pytest.mark.slow
@pytest.mark.parametrize("compiled", [False, True])
@given(instances(longest=40))
def test_wfa_by_flow_makes_the_same_moves_as_by_table(compiled, instance):
    game, requests = instance
    with use_kernels(compiled):
        table, flow = (
            play(game, WorkFunction(method), Replay([0, *requests]), transcript=True).transcript.steps
            for method in ("table", "flow")
        )
    assert table == flow


def test_wfa_follows_its_rule_where_configurations_cannot_be_listed():
    game, requests = large_instance(1)
    transcript = play(game, WorkFunction(), Replay(requests), transcript=True).transcript
    before = [game.initial, *transcript.configurations()]
    moving = [time for time, step in enumerate(transcript.steps) if step.answer]
    for time in moving[::60]:
        servers, point = before[time], requests[time]
        scores = [
            by_assignment(
                game, requests[: time + 1], [point, *(other for other in servers if other != server)]
            )
            + game.metric.distance(server, point)
            for server in servers
        ]
        assert transcript.steps[time].answer == ((servers[np.argmin(scores)], point),)


def test_each_way_to_build_a_metric():
    assert Metric.uniform(3).matrix == [[0, 1, 1], [1, 0, 1], [1, 1, 0]]
    assert Metric.circle(5).matrix[0] == [0, 1, 2, 2, 1]
    assert Metric.line([5, 0, "1/3"]).matrix[0] == [0, 5, Fraction(14, 3)]
    assert [Metric.from_points([(0, 0), (3, 4)], norm).distance(0, 1) for norm in (1, 2, math.inf)] == [
        7,
        5,
        4,
    ]
    graph = nx.Graph([("b", "a", {"weight": Fraction(1, 2)}), ("b", "c"), ("a", "c", {"weight": 9})])
    assert Metric.from_graph(graph).distance("a", "c") == Fraction(3, 2)
    assert Metric.from_matrix([[0, 1, 2], [1, 0, 3], [2, 3, 0]], points="cab").distance("a", "b") == 3
    assert type(Metric.from_matrix(np.array([[0, 2], [2, 0]])).distance(0, 1)) is int


def test_floats_get_a_tolerance_and_exact_numbers_none():
    assert len(Metric.from_matrix([[0, 0.1, 0.1 + 0.2 + 1e-16], [0.1, 0, 0.2], [0.3, 0.2, 0]])) == 3
    far = 2 * 10**17 + 1
    with pytest.raises(InputError, match="triangle"):
        Metric.from_matrix([[0, 10**17, far], [10**17, 0, 10**17], [far, 10**17, 0]])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (
            lambda: Metric.from_matrix([[0, 1, 5], [1, 0, 1], [5, 1, 0]]),
            r"d\(0, 2\) = 5 but d\(0, 1\) = 1 and d\(1, 2",
        ),
        (lambda: Metric.from_matrix([[0, 1], [2, 0]]), r"d\(0, 1\) = 1 but d\(1, 0\) = 2"),
        (lambda: Metric.from_matrix([[1, 1], [1, 0]]), r"d\(0, 0\) = 1"),
        (lambda: Metric.from_matrix([[0, -1], [-1, 0]]), r"d\(0, 1\) = -1"),
        (lambda: Metric.from_matrix([[0, math.nan], [1, 0]]), "row 0, column 1"),
        (lambda: Metric.from_matrix([[0, 1], [1]]), "row 1 has 1"),
        (lambda: Metric.from_matrix([]), "at least 1"),
        (lambda: Metric.line([1, 2, 1]), r"d\(0, 2\) = 0"),
        (lambda: Metric.uniform(10**9), "above the limit"),
        (lambda: Metric.from_graph(nx.Graph([(0, 1), (2, 3)])), "no path from 0 to 2"),
        (lambda: Metric.from_graph(nx.Graph([(0, 1, {"weight": 0})])), r"edge \(0, 1\) must be positive"),
        (lambda: KServer(4, Metric.uniform(3)), "give initial"),
        (lambda: KServer(2, Metric.uniform(3), [0]), "needs k = 2 points"),
        (lambda: KServer(2, [[0]]), "needs a Metric"),
    ],
)
def test_bad_metrics_are_refused_with_the_offender(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_a_request_outside_the_space_is_refused():
    with pytest.raises(IllegalMove, match=r"step 2.*9 is not a point"):
        KServer(1, Metric.circle(3)).optimum([1, 9])
