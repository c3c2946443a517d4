import tracemalloc

import networkx as nx
import numpy as np
import pytest

from games import KServer, LimitError, Metric, Paging, use_kernels
from games.core.optimum import flow
from games.core.progress import listening

RANDOM = np.random.default_rng(0)
SERVERS, WEIGHTED = KServer(3, Metric.circle(30)), Paging(4, weights=range(1, 31))


@pytest.mark.parametrize(("compiled", "scale"), [(False, 1), (True, 1), (True, 10**30)])
def test_the_cost_is_that_of_network_simplex(compiled, scale):
    rng = np.random.default_rng(1)
    for _ in range(30):
        nodes, units = int(rng.integers(2, 12)), int(rng.integers(1, 6))
        arcs = [(tail, tail + 1, 5, units) for tail in range(nodes - 1)]
        for _ in range(25):
            ends = sorted(rng.choice(nodes, 2, replace=False).tolist())
            arcs.append((*ends, int(rng.integers(-9, 9)), int(rng.integers(1, 4))))
        tails, heads, costs, capacities = np.array(sorted(arcs), dtype=np.int32).T.copy()
        first = np.searchsorted(tails, np.arange(nodes + 1)).astype(np.int32)
        scaled = np.array([cost * scale for cost in costs.tolist()])
        with use_kernels(compiled):
            found = flow.min_cost_flow(flow.Network(first, heads - tails, scaled, capacities), units)
        graph = nx.MultiDiGraph([(a, b, {"weight": cost, "capacity": most}) for a, b, cost, most in arcs])
        nx.set_node_attributes(graph, {0: -units, nodes - 1: units}, "demand")
        assert found @ costs == nx.min_cost_flow_cost(graph)


@pytest.mark.parametrize(("game", "length"), [(SERVERS, 20_000), (WEIGHTED, 100_000)])
def test_a_long_optimum_reports_each_unit_and_is_refused_by_the_memory_it_takes(game, length, monkeypatch):
    requests, reports = RANDOM.integers(0, 30, length), []
    with use_kernels(True):
        with listening(lambda task, done, total: reports.append((done, total))):
            game.optimum(requests)
        assert reports == [(0, 3), (1, 3), (2, 3)]
        tracemalloc.start()
        try:
            game.optimum(requests)
            peak = tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()
    # At this rate, the largest network that is admitted would stay under 1.7 GB.
    monkeypatch.setattr(flow, "MAX_ARCS", int(flow.MAX_ARCS * peak / 1.7e9))
    with pytest.raises(LimitError, match="Use fewer requests"):
        game.optimum(requests)
