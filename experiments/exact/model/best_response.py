"""The least ratio that any algorithm, or one given algorithm, has against a fixed adversary.

The algorithm plays a decision process on vertices of four kinds. At a *position* the adversary draws a
request. At a *choice* the algorithm answers it. While it is *forced*, it faces requests that are free for the
adversary, until it can serve all of them for nothing. At an *end* the sequence stops.
See docs/theory/lower-bounds.md.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from experiments.exact.graph.mdp import MDP, explore
from experiments.exact.graph.reachability import can_reach, unavoidable
from experiments.exact.model.adversary_graph import Step
from experiments.exact.model.automaton import Automaton
from experiments.exact.model.rules import Rules
from experiments.exact.model.symmetry import Names
from experiments.exact.solvers.policy_iteration import Best, maximise_ratio, nearly_maximise_ratio
from games.core.game import Request, oriented
from games.core.numbers import Rational

POSITION, CHOICE, FORCED, END = "position", "choice", "forced", "end"


class Draw(NamedTuple):
    """A step or the end. `forcing` are requests to repeat after the step, in the new names."""

    probability: Rational
    step: Step | None
    forcing: tuple[Request, ...] = ()


@dataclass(frozen=True)
class Strategy:
    """An adversary's strategy, which starts at node 0."""

    draws: Callable[[int, Any], Sequence[Draw]]
    """What it may do at a node, given the algorithm's configuration."""
    oblivious: bool
    names: Names
    team: int | None = None
    """In how many ways it answers online, of which it secretly takes one. None if it pays the optimum."""
    distance: str | None = None
    """The distance that prunes its work functions; see `Distances.source`."""
    renaming: str | None = None
    """How its renamings are made; see `Symmetry.kind`."""

    @staticmethod
    def fixed(nodes: Sequence[Sequence[Draw]], names: Names, **more: Any) -> "Strategy":
        """An oblivious strategy from each node's draws."""
        return Strategy(draws=lambda node, _: nodes[node], oblivious=True, names=names, **more)


class Vertex(NamedTuple):
    """`ours` is the algorithm's configuration, or with a given algorithm its state."""

    kind: str
    node: int
    ours: Any
    draw: Draw | None = None
    forcing: tuple[Request, ...] = ()


@dataclass(frozen=True)
class Response:
    """A lower bound with its proof: every move has P(v) ≤ numerator − ratio·denominator + E[P(v')].

    In the MDP the ratio is upside down, as there it is the algorithm that maximises.
    """

    ratio: Fraction | float
    strategy: Strategy
    strict: bool
    mdp: MDP
    vertices: Sequence[Vertex]
    potential: Sequence[Fraction]


def best_response(
    rules: Rules,
    strategy: Strategy,
    strict: bool,
    limit: float,
    automaton: Automaton | None = None,
    exactly: bool = True,
) -> Response | None:
    """None if the strategy proves nothing. Without `exactly`, the bound may be some millionths too low."""
    start = Vertex(POSITION, 0, automaton.start if automaton else rules.game.initial)
    moves = _Moves(rules, strategy, automaton)
    mdp, vertices = explore(
        start, moves, limit, lambda v: v.kind == END, "states of the best response", 20 * limit
    )
    ends = mdp.stoppable
    if ends.any() and not strict:  # an additive constant would cover all that is paid
        return None
    # The algorithm must neither idle for ever, nor reach the end with nothing paid by either side.
    paying = np.array([number != 0 for number in mdp.numbers])
    paying = paying[mdp.numerator] | paying[mdp.denominator]
    if not unavoidable(mdp, paying, ends).all() or not unavoidable(mdp, paying, np.zeros_like(ends))[0]:
        return None
    # The solver only maximises, and the algorithm wants the least N/D. So it finds the greatest D/N.
    inverse, values = _values(mdp, exactly)
    if inverse == math.inf:
        return None
    ratio = 1 / Fraction(inverse) if inverse else math.inf
    # U ≥ D − inverse·N + E[U'], divided by −inverse, is the inequality of a `Response`.
    scaled = {value: -value / Fraction(inverse) if inverse else -value for value in set(values)}
    return Response(
        ratio=ratio,
        strategy=strategy,
        strict=bool(ends.any()),
        mdp=mdp,
        vertices=vertices.keys_in_order,
        potential=[scaled[value] for value in values],
    )


class _Moves:
    def __init__(self, rules: Rules, strategy: Strategy, automaton: Automaton | None) -> None:
        self.rules, self.strategy, self.automaton = rules, strategy, automaton

    def __call__(self, vertex: Vertex) -> Iterator[tuple[Rational, Rational, list[tuple[Rational, Vertex]]]]:
        for ours, theirs, successors in self._priced(vertex):
            # Upside down: the MDP's numerator is the ratio's denominator.
            yield *oriented(self.rules.game, ours, theirs)[::-1], successors

    def _priced(self, vertex: Vertex) -> Iterator[tuple[Rational, Rational, list[tuple[Rational, Vertex]]]]:
        kind, node, ours, draw, forcing = vertex
        if kind == POSITION:
            # A node with no draws ends the sequence.
            draws = self.strategy.draws(node, ours[1] if self.automaton else ours) or [Draw(1, None)]
            ahead = [Vertex(CHOICE, node, ours, d) if d.step else Vertex(END, node, None) for d in draws]
            yield 0, 0, [(d.probability, after) for d, after in zip(draws, ahead, strict=True)]
        elif kind == FORCED:
            options = [self.rules.ours(ours, request) for request in forcing]
            if all(any(option.cost == 0 for option in listed) for listed in options):
                yield 0, 0, [(1, Vertex(POSITION, node, ours))]
            for _, cost, after in (option for listed in options for option in listed):
                if cost or after != ours:
                    yield cost, 0, [(1, vertex._replace(ours=after))]
        elif draw and (step := draw.step):
            if self.automaton:
                cost, outcomes = self.automaton.step(ours, step.request)
                yield cost, step.cost, [(p, Vertex(POSITION, step.target, after)) for p, after in outcomes]
                return
            for _, cost, after in self.rules.ours(ours, step.request):
                renamed, then = (
                    self.strategy.names.ours(step.renaming, after),
                    FORCED if draw.forcing else POSITION,
                )
                yield cost, step.cost, [(1, Vertex(then, step.target, renamed, None, draw.forcing))]


def _values(mdp: MDP, exactly: bool) -> tuple[Fraction | float, Sequence[Fraction]]:
    """The greatest ratio c that the algorithm can get in this MDP, and values that prove it.

    They have U(v) ≥ numerator − c·denominator + E[U(v')] on every move, and U(start) ≤ 0 ≤ U(end).
    """
    maximise = maximise_ratio if exactly else nearly_maximise_ratio
    may_end = can_reach(mdp, mdp.stoppable)
    if may_end.all():  # the totals of runs from the start to an end count
        best = maximise(mdp, strict=True)
        return best.ratio, best.potential
    loops = maximise(replace(mdp, stoppable=np.ones(len(mdp), dtype=bool)))
    if not may_end[0] or loops.ratio == math.inf:  # only the long run counts
        return loops.ratio, loops.potential
    return _values_with_risk(mdp, loops)


def _values_with_risk(mdp: MDP, loops: Best) -> tuple[Fraction | float, Sequence[Fraction]]:
    """The same where some play ends, and other play may lead to where the adversary never stops.

    Any risk of that brings the algorithm to the ratio of the `loops`, as those amounts outgrow all others.
    So it takes the better of that and the best run without risk. Safe vertices get the values of such runs.
    The others get those of the loops, less M times their risk (the "big M" method). On every move the
    expected risk stays or rises. Where it stays, the values of the runs or of the loops satisfy the
    inequality. Where it rises, M is large enough to pay for anything else.
    """
    risks = _risks(mdp)
    # From a safe vertex the algorithm can make sure that play ends, by moves that stay among the safe.
    safe = np.array([risk == 0 for risk in risks])
    without_risk = mdp.only(safe[mdp.owner] & ~mdp.may_enter(~safe))
    # The others are left without moves. They count as stops only because the solver needs a way to one.
    runs = maximise_ratio(replace(without_risk, stoppable=mdp.stoppable | ~safe), strict=True)
    if runs.ratio == math.inf:
        return math.inf, ()
    height = max(map(abs, runs.potential))  # lifts the values of the loops above those of the runs
    # The most by which one move could break the inequality, if it were not for M.
    most_at_stake = max(loops.potential) + max(mdp.numbers) + 2 * height
    least_rise = min(filter(None, risks)) * min(filter(None, [1, *mdp.numbers]))  # a risk times a probability
    big_m = most_at_stake / least_rise
    values = zip(risks, runs.potential, loops.potential, strict=True)
    return max(runs.ratio, loops.ratio), [
        loop + height - big_m * risk if risk else run for risk, run, loop in values
    ]


def _risks(mdp: MDP) -> list[Fraction]:
    """From each vertex, the least probability that the adversary never stops."""
    ends, moves = mdp.stoppable, range(len(mdp.numerator))
    ending = [sum(probability for probability, to in mdp.successors(move) if ends[to]) for move in moves]
    # If a move earns its probability of reaching an end, the least potential is the best such probability.
    racing = replace(
        mdp,
        numerator=len(mdp.numbers) + np.arange(len(moves)),
        denominator=np.full(len(moves), mdp.numbers.index(0)),
        numbers=[*mdp.numbers, *ending],
        stoppable=np.ones_like(ends),
    )
    best = maximise_ratio(racing).potential
    return [Fraction(0) if end else 1 - probability for end, probability in zip(ends, best, strict=True)]
