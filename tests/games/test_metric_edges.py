"""Lengths of a graph's edges, and matchings whose costs are too long for floats."""

from fractions import Fraction
from itertools import permutations

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from games import InputError, KServer, Metric
from games.core.progress import listening
from games.servers.assignment import cheapest_assignment

ROADS = [(0, 1, {"km": 2}), (1, 2, {"km": 3}), (0, 2, {"km": 9}), (2, 3, {}), (0, 1, {"km": 1})]


def doubled(a, b, edge):
    parallel = edge.values() if 0 in edge else [edge]
    return None if {a, b} == {1, 2} else 2 * min(road.get("km", 4) for road in parallel)


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph])
@pytest.mark.parametrize("weight", ["km", "weight", None, doubled])
def test_distances_are_those_of_networkx(kind, weight):
    graph = kind(ROADS)
    expected = dict(nx.all_pairs_dijkstra_path_length(graph, weight=weight))
    assert Metric.from_graph(graph, weight).matrix == [[expected[a][b] for b in range(4)] for a in range(4)]


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph])
@pytest.mark.parametrize(
    ("edges", "weight", "message"),
    [
        (ROADS, "kms", "unknown edge attribute 'kms'. Did you mean 'km'"),
        ([(0, 1)], "km", "no edge has the attribute 'km'"),
        (ROADS, ["km"], "weight must be the name"),
        (ROADS, lambda a, b, edge: 1 + a, r"weight of \(0, 1\) is 1, but that of \(1, 0\) is 2"),
        (ROADS, lambda a, b, edge: None, "no path from 0 to 1"),
        (ROADS, lambda a, b, edge: float("nan"), "must be a finite number"),
    ],
)
def test_a_weight_that_gives_no_metric_is_refused(kind, edges, weight, message):
    with pytest.raises(InputError, match=message):
        Metric.from_graph(kind(edges), weight)


def test_the_triangle_test_reports_its_progress():
    done = []
    with listening(lambda task, count, total: done.append(count)):
        Metric.from_matrix(Metric.circle(4).matrix)
    assert done == [0, 1, 2, 3]


def test_an_assignment_sees_the_last_digit_of_huge_costs():
    rng = np.random.default_rng(0)
    for size in [4, 5, 6] * 15:
        large, small = rng.integers(0, 3, (2, size, size)).astype(object)
        costs = large * 10**30 + small
        columns = cheapest_assignment(costs)
        assert sorted(columns) == list(range(size))
        assert costs[range(size), columns].sum() == min(
            sum(costs[pair] for pair in enumerate(order)) for order in permutations(range(size))
        )


@pytest.mark.parametrize(("size", "scale"), [(60, 10**20), (301, 1)])
def test_a_large_assignment_costs_what_scipy_finds(size, scale):
    costs = np.random.default_rng(size).integers(0, 1000, (size, size))
    columns = cheapest_assignment(costs.astype(object) * scale)
    assert costs[range(size), columns].sum() == costs[linear_sum_assignment(costs)].sum()


def test_many_servers_on_long_decimals_are_matched_in_order_along_a_line():
    xs = [f"{x:.18e}" for x in np.random.default_rng(0).random(40)]
    source, target = (sorted(map(Fraction, half)) for half in (xs[:20], xs[20:]))
    distance = KServer(20, Metric.line(xs)).distance(tuple(range(20)), tuple(range(20, 40)))
    assert distance == sum(abs(a - b) for a, b in zip(source, target, strict=True))
