"""The least ratio that any algorithm, or one given algorithm, has against a fixed adversary.

The algorithm plays a decision process on vertices of four kinds. At a *position* the adversary draws a
request. At a *choice* the algorithm answers it. While it is *forced*, it faces requests that are free for the
adversary, until it can serve all of them for nothing. At an *end* the sequence stops.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from experiments.exact.graph.mdp import Arena, explore
from experiments.exact.model.automaton import Machine
from experiments.exact.model.rules import Rational, Rules
from experiments.exact.model.symmetry import Names
from experiments.exact.model.work_graph import Step
from experiments.exact.solvers.policy_iteration import maximise_ratio, nearly_maximise_ratio
from games.core.game import Request, oriented
from games.core.sequences import Array

POSITION, CHOICE, FORCED, END = "position", "choice", "forced", "end"


class Draw(NamedTuple):
    """With this chance, a step or the end. `forcing` are requests to repeat after it, in the new names."""

    chance: Rational
    step: Step | None
    forcing: tuple[Request, ...] = ()


@dataclass(frozen=True)
class Attack:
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
    def fixed(nodes: Sequence[Sequence[Draw]], names: Names, **more: Any) -> "Attack":
        """An oblivious strategy from each node's draws."""
        return Attack(draws=lambda node, _: nodes[node], oblivious=True, names=names, **more)


class Vertex(NamedTuple):
    """`ours` is the algorithm's configuration, or with a given algorithm its state."""

    kind: str
    node: int
    ours: Any
    draw: Draw | None = None
    forcing: tuple[Request, ...] = ()


@dataclass(frozen=True)
class Reply:
    """A lower bound with its proof: every move has P(v) ≤ gain − ratio·loss + E[P(v')].

    The arena has gain and loss the other way round, as it is the algorithm that maximises there.
    """

    ratio: Fraction | float
    attack: Attack
    strict: bool
    arena: Arena
    vertices: Sequence[Vertex]
    potential: Sequence[Fraction]
    one_algorithm: bool


def best_reply(
    rules: Rules,
    attack: Attack,
    strict: bool,
    limit: float,
    machine: Machine | None = None,
    exactly: bool = True,
) -> Reply | None:
    """None if the attack proves nothing. Without `exactly`, the bound may be some millionths too low."""
    start = Vertex(POSITION, 0, machine.start if machine else rules.game.initial)
    moves = _Moves(rules, attack, machine)
    arena, vertices = explore(
        start, moves, limit, lambda v: v.kind == END, "states of the best reply", 20 * limit
    )
    ends = arena.stoppable
    if ends.any() and not strict:
        return None
    paying = np.array([number != 0 for number in arena.numbers])
    paying = paying[arena.gain] | paying[arena.loss]
    if not _unavoidable(arena, paying, ends).all() or not _unavoidable(arena, paying, np.zeros_like(ends))[0]:
        return None
    inverse, values = _values(arena, exactly)
    if inverse == math.inf:
        return None
    ratio = 1 / Fraction(inverse) if inverse else math.inf
    scaled = {value: -value / Fraction(inverse) if inverse else -value for value in set(values)}
    return Reply(
        ratio=ratio,
        attack=attack,
        strict=bool(ends.any()),
        arena=arena,
        vertices=vertices.keys_in_order,
        potential=[scaled[value] for value in values],
        one_algorithm=machine is not None,
    )


class _Moves:
    def __init__(self, rules: Rules, attack: Attack, machine: Machine | None) -> None:
        self.rules, self.attack, self.machine = rules, attack, machine

    def __call__(self, vertex: Vertex) -> Iterator[tuple[Rational, Rational, list[tuple[Rational, Vertex]]]]:
        for ours, theirs, successors in self._priced(vertex):
            yield *oriented(self.rules.game, ours, theirs)[::-1], successors

    def _priced(self, vertex: Vertex) -> Iterator[tuple[Rational, Rational, list[tuple[Rational, Vertex]]]]:
        kind, node, ours, draw, forcing = vertex
        if kind == POSITION:
            draws = self.attack.draws(node, ours[1] if self.machine else ours) or [Draw(1, None)]
            ahead = [Vertex(CHOICE, node, ours, d) if d.step else Vertex(END, node, None) for d in draws]
            yield 0, 0, [(d.chance, after) for d, after in zip(draws, ahead, strict=True)]
        elif kind == FORCED:
            options = [self.rules.ours(ours, request) for request in forcing]
            if all(any(option.cost == 0 for option in listed) for listed in options):
                yield 0, 0, [(1, Vertex(POSITION, node, ours))]
            for _, cost, after in (option for listed in options for option in listed):
                if cost or after != ours:
                    yield cost, 0, [(1, vertex._replace(ours=after))]
        elif draw and (step := draw.step):
            if self.machine:
                cost, outcomes = self.machine.step(ours, step.request)
                yield cost, step.cost, [(p, Vertex(POSITION, step.target, after)) for p, after in outcomes]
                return
            for _, cost, after in self.rules.ours(ours, step.request):
                renamed, then = (
                    self.attack.names.ours(step.renaming, after),
                    FORCED if draw.forcing else POSITION,
                )
                yield cost, step.cost, [(1, Vertex(then, step.target, renamed, None, draw.forcing))]


def _unavoidable(arena: Arena, good_moves: Array, good: Array) -> Array:
    """The vertices from which every strategy may meet a good move or a good vertex."""
    owner = np.repeat(np.arange(len(arena)), np.diff(arena.first))
    moving = np.diff(arena.first) > 0
    while True:
        escapes = np.bincount(owner[~(good_moves | _some(arena, good))], minlength=len(arena))
        if np.array_equal(more := good | (moving & (escapes == 0)), good):
            return good
        good = more


def _some(arena: Arena, chosen: Array) -> Array:
    """For each move, whether it may lead to a chosen vertex."""
    hits: Array = chosen[arena.target]
    return hits if arena.first_outcome is None else np.logical_or.reduceat(hits, arena.first_outcome[:-1])


def _values(arena: Arena, exactly: bool) -> tuple[Fraction | float, Sequence[Fraction]]:
    """The ratio's inverse c, and values U(v) ≥ loss − c·gain + E[U(v')] with U(start) ≤ 0 ≤ U(end)."""
    maximise = maximise_ratio if exactly else nearly_maximise_ratio
    live, owner = arena.stoppable, np.repeat(np.arange(len(arena)), np.diff(arena.first))
    while (more := owner[_some(arena, live) & ~live[owner]]).size:
        live = live.copy()
        live[more] = True
    if live.all():
        best = maximise(arena, strict=True)
        return best.ratio, best.potential
    loops = maximise(replace(arena, stoppable=np.ones(len(arena), dtype=bool)))
    if not live[0] or loops.ratio == math.inf:
        return loops.ratio, loops.potential
    # Some replies may lead where the adversary never stops, and there no constant can help the algorithm.
    risks = _risks(arena)
    safe = np.array([risk == 0 for risk in risks])
    ending = arena.only(safe[owner] & ~_some(arena, ~safe))
    runs = maximise_ratio(replace(ending, stoppable=arena.stoppable | ~safe), strict=True)
    if runs.ratio == math.inf:
        return math.inf, ()
    # So the other values lie so deep that the least risk outweighs all that a move can bring.
    height = max(map(abs, runs.potential))
    least_risk = min(filter(None, risks)) * min(filter(None, [1, *arena.numbers]))
    depth = (max(loops.potential) + max(arena.numbers) + 2 * height) / least_risk
    values = zip(risks, runs.potential, loops.potential, strict=True)
    return max(runs.ratio, loops.ratio), [
        loop + height - risk * depth if risk else run for risk, run, loop in values
    ]


def _risks(arena: Arena) -> list[Fraction]:
    """From each vertex, the least probability that the adversary never stops."""
    ends = arena.stoppable
    moves = range(len(arena.gain))
    chances = [sum(chance for chance, to in arena.successors(move) if ends[to]) for move in moves]
    # If a move gains its chance to reach an end, then the least potential is the best chance to reach one.
    racing = replace(
        arena,
        gain=len(arena.numbers) + np.arange(len(moves)),
        numbers=[*arena.numbers, *chances],
        loss=np.full(len(moves), arena.numbers.index(0)),
        stoppable=np.ones_like(ends),
    )
    best = maximise_ratio(racing).potential
    return [Fraction(0) if end else 1 - chance for end, chance in zip(ends, best, strict=True)]
