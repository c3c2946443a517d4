"""k-server with k = 10 on 25 points, beside OR-Tools and SciPy."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.optimize import linear_sum_assignment

from adversaries import Replay
from algorithms import WorkFunction
from benchmarks.harness import Row, faster, scaling, timed
from games import KServer, Metric, play, use_kernels

K, POINTS = 10, 25
GAME = KServer(K, Metric.from_points(np.random.default_rng(0).integers(0, 1000, (POINTS, 2))))
DISTANCES = np.array(GAME.metric.matrix)


def random_requests(n: int) -> np.ndarray:
    return np.random.default_rng(1).integers(0, POINTS, n)


def or_tools(requests: np.ndarray) -> tuple[float, int]:
    """The time of its solver alone, on a network with arcs only from each point's latest request."""
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    visits, reward = [*GAME.initial, *requests.tolist()], 2 * int(DISTANCES.max()) + 1
    sink, arcs, latest = 2 * len(visits) + 1, [], {}
    for visit, point in enumerate(visits):
        if visit < K:
            arcs.append((0, 2 * visit + 1, 0))
        else:
            arcs += [(2 * last + 2, 2 * visit + 1, DISTANCES[other, point]) for other, last in latest.items()]
        arcs += [(2 * visit + 1, 2 * visit + 2, -reward), (2 * visit + 2, sink, 0)]
        latest[point] = visit
    tails, heads, costs = np.array(arcs).T

    def solve() -> int:
        flow = SimpleMinCostFlow()
        flow.add_arcs_with_capacity_and_unit_cost(tails, heads, np.ones_like(costs), costs)
        flow.set_nodes_supplies(np.array([0, sink]), np.array([K, -K]))
        flow.solve()
        return flow.optimal_cost() + reward * len(visits)

    return timed(solve)


def wfa_by_assignment(requests: np.ndarray) -> int:
    """One assignment a request. The k final positions are X, and the request must take over one of them.

    Pricing the takeover of x at d(x, r) makes the assignment minimise W(X − x + r) + d(x, r). Costs are
    scaled so that a small surcharge on higher points gives the same tie rule.
    """
    servers, paid = list(GAME.initial), 0
    visits = np.concatenate([GAME.initial, requests])
    history = 64.0 * DISTANCES[np.ix_(requests, visits)]
    history[np.triu_indices(len(requests), K, len(visits))] = np.inf
    for time, point in enumerate(requests.tolist()):
        if point not in servers:
            costs = np.full((time + 1 + K, time + K + 1), np.inf)
            costs[: time + 1, :-1] = history[: time + 1, : time + K]
            costs[time + 1 :, :-1] = 64 * DISTANCES[np.ix_(servers, visits[: time + K])]
            costs[time + 1 :, -1] = 64 * DISTANCES[servers, point] + servers
            mover = int(np.argmax(linear_sum_assignment(costs)[1])) - time - 1
            paid += int(DISTANCES[servers[mover], point])
            servers[mover] = point
    return paid


def run() -> Iterator[Row]:
    with use_kernels(True):
        requests = random_requests(2000)
        ours = timed(partial(GAME.optimum, requests), 5)
        yield faster("k-server optimum, 2,000 requests", ours, "OR-Tools", or_tools(requests), 5)
        large, small = (timed(partial(GAME.optimum, random_requests(n)))[0] for n in (100_000, 10_000))
        yield scaling("k-server optimum, 100,000 requests", large, "10,000 requests", small, 15)
        requests = random_requests(400)
        ours = timed(lambda: play(GAME, WorkFunction(), Replay(requests)).algorithm_cost, 5)
        theirs = timed(partial(wfa_by_assignment, requests))
        yield faster("WFA, 400 requests", ours, "a SciPy assignment for each move", theirs, 20)
