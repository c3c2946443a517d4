"""The work function algorithm is (2k − 1)-competitive.

The extended cost of a request is the most that it raises the work function W anywhere. Extended costs add up
to at least ALG + OPT. As W is quasiconvex, each is reached at a minimiser of the request, and a potential
built from minimisers pays for it and ends at most at 2k·OPT (Koutsoupias and Papadimitriou, 1995).
"""

from collections.abc import Callable, Iterator
from functools import cache

from adversaries import Uniform
from algorithms import WorkFunction
from experiments.analysis.claims import Claim, Edge, machine_of
from experiments.analysis.work_functions import extended_cost, is_quasiconvex, minimisers
from experiments.exact.model.automaton import State
from experiments.plots.timelines import plot_work_function
from experiments.proofs.instances import GivenMetric, Inapplicable, fitted, servers, size
from experiments.proofs.records import Step
from experiments.proofs.steps import Argument, Setting, searched, solved, unchecked
from games import KServer, play
from games.core.game import Request
from games.core.numbers import Number
from games.core.players import ADAPTIVE_ONLINE, Algorithm
from games.servers.work_function import Listing, WorkFunctionBase, WorkFunctionTable

MAX_CONFIGURATIONS = 130


def potential(work: WorkFunctionTable) -> Number:
    """The least k·W(U) + Σ_i (W(B_i) − Σ_(b in B_i) d(u_i, b)). Each B_i is best as a minimiser of u_i."""
    game, values = work.game, dict(work.items())
    best = {u: minimisers(work, u)[0] for u in game.metric.points}
    term = {u: values[b] - sum(game.metric.distance(u, point) for point in b) for u, b in best.items()}
    least: Number = min(game.k * value + sum(term[u] for u in where) for where, value in values.items())
    return least


def argue(
    seed: int, algorithm: Algorithm | None = None, k: int | None = None, metric: GivenMetric | None = None
) -> Argument:
    if metric is None:
        points = max(size(2 if k is None else k, 1, 4) + 2, 6)
        metric = f"circle:{points}"
    game = servers(k, metric, 2, 4)
    if (count := Listing.size(game)) > MAX_CONFIGURATIONS:
        raise Inapplicable(f"it takes up to {MAX_CONFIGURATIONS} configurations, and {game!r} has {count:,}")
    chosen = fitted(game, algorithm or WorkFunction())
    match = play(game, chosen, Uniform(), 30, rng=seed, transcript=True)
    yield Setting(game, [chosen], lambda ax: plot_work_function(match, ax))

    start, k, limit = game.work_function(), game.k, min(1_000, 30_000 // count, 1_500_000 // count**2)
    after = cache(lambda work, r: work.after(r))
    phi, extended, convex = cache(potential), cache(extended_cost), cache(is_quasiconvex)

    def lemma(
        text: str, relation: str, complaint: str, value: Callable[[WorkFunctionBase, Request], Number]
    ) -> Step | str:
        def edges(work: WorkFunctionBase) -> Iterator[Edge]:
            return (Edge(r, after(work, r).normalised(), value(work, r)) for r in game.metric.points)

        return searched(Claim(text, relation, 0, complaint), start, edges, limit)

    yield lemma(
        "Every work function is quasiconvex. The number of exceptions is 0.",
        "=",
        "The work function is then not quasiconvex.",
        lambda work, r: int(not convex(after(work, r).normalised())),
    )
    yield lemma(
        "A minimiser of r stays one when r is served. The number that do not is 0.",
        "=",
        "{value} minimisers of {request} are lost.",
        lambda work, r: len(set(minimisers(work, r)) - set(minimisers(after(work, r), r))),
    )
    yield lemma(
        "The extended cost less the rise of W at a minimiser is 0.",
        "=",
        "At a minimiser W rises by {value} less than the extended cost.",
        lambda work, r: extended(work, r) - min(after(work, r)(a) - work(a) for a in minimisers(work, r)),
    )
    yield _pays_extended_cost(game, chosen, after, extended, 4 * limit)
    yield lemma(
        "The rise of the potential less the extended cost is at least 0.",
        "≥",
        "The potential's rise less the extended cost is {value}.",
        lambda work, r: phi(after(work, r)) - phi(work) - extended(work, r),
    )
    yield lemma(
        "The potential less 2k·OPT is at most 0.",
        "≤",
        "The potential is {value} above 2k·OPT.",
        lambda work, r: phi(after(work, r)) - 2 * k * after(work, r).minimum,
    )
    claim = "So the algorithm's ratio is at most 2k − 1."
    if convex.cache_info().currsize > limit:
        yield unchecked(claim, f"there are more than {limit:,} work functions")
    else:
        yield solved(claim, game, chosen, ADAPTIVE_ONLINE, "≤", 2 * k - 1)


def _pays_extended_cost(
    game: KServer,
    algorithm: Algorithm,
    after: Callable[[WorkFunctionBase, Request], WorkFunctionBase],
    extended: Callable[[WorkFunctionBase, Request], Number],
    limit: int,
) -> Step | str:
    machine = machine_of(game, algorithm)

    def edges(node: tuple[State, WorkFunctionBase]) -> Iterator[Edge]:
        state, work = node
        _, here = state
        for r in game.metric.points:
            for outcome in machine.outcomes(state, r):
                (_, there), most = outcome.state, extended(work, r)
                total = outcome.cost + after(work, r)(there) - work(here)
                yield Edge(
                    r, (outcome.state, after(work, r).normalised()), total - most, (total, most), there
                )

    text = (
        "The algorithm's move plus the rise of W at its servers, less the extended cost, is at most 0. "
        "So extended costs add up to at least ALG + OPT."
    )
    claim = Claim(
        text, "≤", 0, "The last move and the rise of W come to {0}, above the extended cost of {1}."
    )
    return searched(claim, (machine.start, game.work_function()), edges, limit)
