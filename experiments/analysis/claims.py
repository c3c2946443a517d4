"""Breadth-first search for the shortest run that breaks a claim."""

import operator
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from experiments.analysis.verdict import Counterexample, Verdict, spelled
from experiments.exact.model.automaton import Automaton, State
from experiments.exact.model.guards import checked_automaton
from experiments.exact.model.rules import Rules
from games.core.coins import SampledCoins
from games.core.game import Configuration, Context, Game, Request
from games.core.numbers import Number, whole
from games.core.players import Algorithm, require
from games.core.progress import checkpoint

MAX_STATES = 20_000
RELATIONS: dict[str, Callable[[Any, Any], bool]] = {
    "≤": operator.le,
    "≥": operator.ge,
    "=": operator.eq,
    "<": operator.lt,
    ">": operator.gt,
}
_WALKS, _WALK_LENGTH = 5, 200


class Edge(NamedTuple):
    """One way to go on from a state."""

    request: Request
    target: Hashable
    value: Number | None
    """The quantity that the claim bounds, or None if the claim says nothing of this step."""
    facts: tuple[object, ...] = ()
    """What the complaint names."""
    configuration: Configuration = None


Edges: TypeAlias = Callable[[Any], Iterable[Edge]]


@dataclass(frozen=True)
class Claim:
    """Every edge's value stands in `relation` to `bound`."""

    text: str
    relation: str
    bound: Number
    complaint: str
    """A template for `str.format`, given the offending edge's facts, `request` and `value`."""

    def check(self, start: Hashable, edges: Edges, max_states: int = MAX_STATES) -> Verdict:
        """Check every reachable edge. Past `max_states`, sample some longer runs and say so."""
        limit = whole(max_states, "max_states")
        came_by: dict[Hashable, tuple[Hashable, Edge] | None] = {start: None}
        values: set[Number | None] = set()
        level, depth = [start], 0
        while level:
            following = []
            for state in level:
                for edge in edges(state):
                    if self._broken_by(edge):
                        scope = "all shorter runs, so the counterexample is a shortest one"
                        return self._refuted([*_path(came_by, state), edge], scope)
                    values.add(edge.value)
                    if edge.target not in came_by:
                        came_by[edge.target] = state, edge
                        following.append(edge.target)
                if len(came_by) > limit:
                    return self._sampled(start, edges, values, depth, limit)
            level, depth = following, depth + 1
            checkpoint("checking states", len(came_by))
        return Verdict(
            self.text,
            None,
            complete=True,
            scope=f"all {len(came_by):,} reachable states",
            worst=self._worst(values),
        )

    def _sampled(
        self, start: Hashable, edges: Edges, values: set[Number | None], depth: int, limit: int
    ) -> Verdict:
        length = min(_WALK_LENGTH, limit)
        scope = (
            f"all runs of up to {depth} requests and {_WALKS} random ones of up to {length}; "
            f"the search was cut short at {limit:,} states"
        )
        found = []
        for number in range(_WALKS):
            coins, state, path = SampledCoins(number), start, list[Edge]()
            while len(path) < length and (options := list(edges(state))):
                if broken := next(filter(self._broken_by, options), None):
                    found.append([*path, broken])
                    break
                values.update(edge.value for edge in options)
                path.append(coins.choice(options))
                state = path[-1].target
        if found:
            return self._refuted(min(found, key=len), scope)
        return Verdict(self.text, None, complete=False, scope=scope, worst=self._worst(values))

    def _broken_by(self, edge: Edge) -> bool:
        return edge.value is not None and not RELATIONS[self.relation](edge.value, self.bound)

    def _worst(self, values: set[Number | None]) -> Number | None:
        return (min if self.relation in "≥>" else max)((v for v in values if v is not None), default=None)

    def _refuted(self, path: Sequence[Edge], scope: str) -> Verdict:
        last = path[-1]
        reason = self.complaint.format(*map(spelled, last.facts), request=last.request, value=last.value)
        held = tuple(edge.configuration for edge in path if edge.configuration is not None)
        example = Counterexample(reason, tuple(edge.request for edge in path), held)
        return Verdict(self.text, example, complete=False, scope=scope, worst=last.value)


def _path(came_by: dict[Hashable, tuple[Hashable, Edge] | None], state: Hashable) -> list[Edge]:
    path = []
    while step := came_by[state]:
        state, edge = step
        path.append(edge)
    return path[::-1]


def machine_of(game: Game, algorithm: Algorithm) -> Automaton:
    """The algorithm as an automaton, which may have infinitely many states."""
    require(game, algorithm)
    return checked_automaton(Rules(game, allow_negative=True), algorithm, None)[0]


class Watched(NamedTuple):
    """What a watcher makes of one move: what to remember, and the `value` and `facts` of its edge."""

    memory: Hashable
    value: Number | None
    facts: tuple[object, ...]


Watcher: TypeAlias = Callable[[Any, Configuration, Request, Configuration], Watched]
"""It is given its memory, the configuration before, the request and the configuration after."""


def watch(
    claim: Claim, machine: Automaton, memory: Hashable, watcher: Watcher, max_states: int = MAX_STATES
) -> Verdict:
    """Check a claim about an algorithm's moves, for every sequence and every outcome of its coins."""
    game = machine.game

    def edges(node: tuple[State, Context, Hashable]) -> Iterator[Edge]:
        state, context, remembered = node
        _, before = state
        for request in game.legal_requests(context):
            _, successors = machine.step(state, request)
            for _, successor in successors:
                _, after = successor
                seen = watcher(remembered, before, request, after)
                target = (successor, game.advance(context, request), seen.memory)
                yield Edge(request, target, value=seen.value, facts=seen.facts, configuration=after)

    return claim.check((machine.start, game.opening, memory), edges, max_states)
