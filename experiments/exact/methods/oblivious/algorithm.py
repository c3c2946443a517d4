"""From a distribution for each memory to an algorithm, and its exact ratio."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from experiments.exact.certificates.certificate import Certificate
from experiments.exact.certificates.check import Graph
from experiments.exact.certificates.confirm import keeps_up
from experiments.exact.graph.mdp import Edge, explore
from experiments.exact.limits import UNLIMITED
from experiments.exact.methods.bounds import Upper
from experiments.exact.methods.models import of_table
from experiments.exact.methods.oblivious.memories import Arc, Memory
from experiments.exact.methods.oblivious.transport import Distribution, Routes
from experiments.exact.model.dominance import Distances
from experiments.exact.model.model import Kind
from experiments.exact.model.move_tables import Tables
from experiments.exact.model.work_graph import WorkGraph
from experiments.exact.players.table import TableAlgorithm
from experiments.exact.solvers.policy_iteration import maximise_ratio
from experiments.exact.symmetry.groups import inverse, then
from games.core.described import in_library
from games.core.game import Answer, Request, oriented
from games.core.numbers import rational
from games.core.players import OBLIVIOUS
from games.core.progress import checkpoint

Transport = dict[tuple[int, int], Fraction]
"""The probability that goes from each configuration to each, before the step's renaming."""


def transported(
    tables: Tables,
    work: WorkGraph,
    routes: Routes,
    graph: list[Memory],
    distributions: list[Distribution],
    strict: bool,
    bar: Fraction | float,
) -> Upper | None:
    """The algorithm that has these distributions and moves between them most cheaply, if it beats `bar`."""
    table, game = tables.ours, tables.rules.game
    transports: dict[tuple[int, int], Transport] = {}
    for number, memory in enumerate(graph):
        for index, arc in enumerate(memory.arcs):
            before = np.argsort(table.images(arc.step.renaming))
            goal = {int(before[c]): probability for c, probability in distributions[arc.step.target].items()}
            found = _cheapest(
                routes.costs(table.requests[arc.step.request]), table.infinite, distributions[number], goal
            )
            if found is None:
                return None
            transports[number, index] = found
        checkpoint("building the algorithm", number, len(graph))

    def moves(number: int) -> Iterator[Edge]:
        for index, arc in enumerate(graph[number].arcs):
            costs = routes.costs(table.requests[arc.step.request])
            paid = rational(
                sum(
                    probability * table.amount(costs[pair])
                    for pair, probability in transports[number, index].items()
                )
            )
            yield *oriented(game, paid, arc.step.cost), [(1, arc.step.target)]

    mdp, _ = explore(0, moves, math.inf, lambda number: bool(work.graph.stoppable[graph[number].node]))
    if (best := maximise_ratio(mdp, strict)).ratio >= bar:
        return None
    algorithm = _table(tables, routes, graph, transports)
    # Imagining needs the triangle inequality. Only the least distance for free requests surely has it.
    at_risk = (
        algorithm.imagined and (game.restricted or not table.least_distances) and not tables.rules.confined
    )
    if at_risk and not keeps_up(game, algorithm, tables.symmetry.kind_in_use):
        return None

    def certify(lower: Callable[[], Graph]) -> Certificate:
        distances = Distances(tables.rules, tables.theirs)
        found = of_table(Kind.DISTRIBUTIONS_AND_WORK, tables, algorithm, UNLIMITED, strict, lambda: distances)
        return found.certificate(OBLIVIOUS, lower=lower)

    note = f"The algorithm has a distribution for each of {len(graph):,} memories of the requests."
    return Upper(
        ratio=best.ratio,
        additive=best.additive,
        algorithm=algorithm,
        certify=certify,
        notes=(note,),
        states=len(graph),
    )


def _cheapest(costs: Any, infinite: int, source: Distribution, goal: Distribution) -> Transport | None:
    """An optimal transport in exact arithmetic, or None if there is none."""
    if len(source) == 1 or len(goal) == 1:
        found = {(x, y): p * q for x, p in source.items() for y, q in goal.items()}
        return found if all(costs[pair] < infinite for pair in found) else None
    if source == goal and not any(costs[x, x] for x in source) and costs.min() >= 0:
        return {(x, x): p for x, p in source.items()}
    import networkx as nx

    scale = math.lcm(*(probability.denominator for probability in (*source.values(), *goal.values())))
    network = nx.DiGraph()
    network.add_nodes_from((~x, {"demand": -int(p * scale)}) for x, p in source.items())
    network.add_nodes_from((y, {"demand": int(q * scale)}) for y, q in goal.items())
    network.add_weighted_edges_from(
        (~x, y, int(costs[x, y])) for x in source for y in goal if costs[x, y] < infinite
    )
    try:
        _, flows = nx.network_simplex(network)
    except nx.NetworkXUnfeasible:
        return None
    return {(x, y): Fraction(flow, scale) for x in source for y, flow in flows[~x].items() if flow}


def _table(
    tables: Tables, routes: Routes, graph: list[Memory], transports: dict[tuple[int, int], Transport]
) -> TableAlgorithm:
    table, game = tables.ours, tables.rules.game
    listed = table.configurations.keys_in_order
    targets: dict[Any, list[tuple[Fraction, int, int]]] = defaultdict(list)
    renamings = {}
    for (number, index), transport in transports.items():
        arc: Arc = graph[number].arcs[index]
        for step in arc.steps:
            back = table.images(
                then(arc.step.renaming, inverse(step.renaming))
            )  # from the first step's names
            renamings[number, step.request] = step.renaming
            for (x, y), probability in transport.items():
                targets[number, int(back[x]), step.request].append((probability, int(back[y]), step.target))

    @cache
    def answer(source: int, request: Request, target: int) -> tuple[Answer] | None:
        """A real answer as cheap as the imagined move. A user's `reach` may not be symmetric."""
        where, cost = listed[source], table.amount(routes.costs(table.requests[request])[source, target])
        more = game.reach(where, request, listed[target]) if in_library(type(game)) else ()
        options = (*table.moves(where, request), *(table.moves.price(where, request, each) for each in more))
        return next(((o.answer,) for o in options if o.after == listed[target] and o.cost == cost), None)

    imagined = not all(
        answer(x, request, y) for (_, x, request), options in targets.items() for _, y, _ in options
    )
    rules = {
        (number, listed[x], request): tuple(
            (probability, listed[y] if imagined else answer(x, request, y)[0], following)  # type: ignore[index]
            for probability, y, following in options
        )
        for (number, x, request), options in targets.items()
    }
    symmetric = bool(tables.symmetry.generators)
    return TableAlgorithm(
        game, rules, "the best randomised algorithm found", renamings if symmetric else None, imagined
    )
