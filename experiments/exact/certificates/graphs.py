"""Writing the solvers' graphs down for a certificate."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from experiments.exact.certificates.certificate import Certificate, Graph, stored_ratio, text
from experiments.exact.certificates.checker.theorem import assumptions
from experiments.exact.certificates.labels import Labels, shown, state_label
from experiments.exact.graph.numbering import Numbering
from experiments.exact.model.automaton import Machine
from experiments.exact.model.model import Kind, Model
from experiments.exact.model.opponents import WorkFunctions
from experiments.exact.model.rules import Rational, Rules
from games.core.described import describe, name_of
from games.core.game import Game, Request
from games.core.jit.garbage import without_collection
from games.core.players import Algorithm
from games.core.progress import checkpoint

if TYPE_CHECKING:
    from experiments.exact.model.best_response import Reply


def _stored(number: Rational) -> int | str:
    return int(number) if number.denominator == 1 and -(2**53) < number < 2**53 else text(number)


class _Places:
    """A request is stored as its place among the game's, which needs no code to read. An unlimited page is
    its own place."""

    def __init__(self, game: Game) -> None:
        self._all = None if game.requests is None else game.all_requests()
        self.labels: dict[str, str] = {}
        self.of = cache(self._place)

    def _place(self, request: Request) -> int | None:
        if request is None:
            return None
        place: int = request if self._all is None else self._all.index(request)
        self.labels[str(place)] = shown(request)
        return place


@without_collection()
def upper_graph(
    model: Model,
    states: Any,
    count: int,
    targets: Callable[[int], Sequence[Sequence[int]]],
    partial: bool = False,
) -> Graph:
    """`targets(n)` lists the states that each action of state n leads to.

    A `partial` graph stands for a stronger class or for more requests, and so bounds only from below.
    """
    places, labels, renamings, stored = _Places(model.game), Labels(model), Numbering([()]), cache(_stored)
    listed = []
    for number in range(count):
        state, ahead, moves, renamed = states[number], targets(number), [], []
        for offset, (request, gain, loss, successors), order in model.listed_actions(state):
            several = model.kind == Kind.RANDOM_ORDERS and request is not None
            move = [
                list(map(places.of, request)) if several else places.of(request),
                stored(gain),
                stored(loss),
            ]
            for successor, index in zip(successors, order, strict=True):
                move += stored(successor.chance), ahead[offset][index]
                renamed.append(renamings[successor.renaming])
            moves.append(move)
        entry = {"label": labels(model.node(state)), "stop": bool(model.may_stop(state)), "moves": moves}
        listed.append(entry | {"renamings": renamed} if model.symmetry else entry)
        if number % 256 == 0:
            checkpoint("listing the states", number, count)
    return {
        "partial": partial,
        "among": list(map(places.of, model.rules.requests)) if model.rules.confined else None,
        "requests": places.labels,
        "distance": model.opponent.distances.source if isinstance(model.opponent, WorkFunctions) else None,
        "imagined": model.imagined,
        "renaming": model.symmetry,
        "first_renaming": list(model.first_renaming),
        "renamings": list(map(list, renamings)),
        "states": listed,
    }


def no_lower_graph(against: str, every_algorithm: bool) -> Graph:
    """The lower bound 0."""
    return {
        "ratio": "0",
        "against": against,
        "every_algorithm": every_algorithm,
        "potential": [],
        "states": [],
    }


def lower_graph(rules: Rules, reply: "Reply", against: str, machine: Machine | None = None) -> Graph:
    """The graph of a best reply: that of one algorithm if its machine is given."""
    attack, arena, places = reply.attack, reply.arena, _Places(rules.game)
    numbers, renamings, listed = list(map(_stored, arena.numbers)), Numbering([()]), []
    for number, (kind, node, ours, draw, forcing) in enumerate(reply.vertices):
        where = (
            "" if kind == "end" else f"; algorithm: {state_label(machine, ours) if machine else shown(ours)}"
        )
        entry: dict[str, Any] = {"label": f"{kind} at node {node}{where}", "kind": kind, "node": int(node)}
        request = None
        if draw and (step := draw.step):
            request, forcing = places.of(step.request), draw.forcing
            entry |= {"request": request, "renaming": renamings[step.renaming], "next": int(step.target)}
            entry["label"] += f"; request: {shown(step.request)}"
            if step.answer:
                options = (
                    [o.answer for o in rules.theirs(at, step.request)].index(a) for at, a in step.answer
                )
                entry["answers"] = list(options)
        if forcing:
            entry["forcing"] = list(map(places.of, forcing))
        entry["moves"] = moves = []
        for action in range(arena.first[number], arena.first[number + 1]):
            moves.append([request, numbers[arena.loss[action]], numbers[arena.gain[action]]])
            for chance, target in arena.successors(action):
                moves[-1] += _stored(chance), target
        listed.append(entry)
        if number % 256 == 0:
            checkpoint("listing the states", number, len(arena))
    return {
        "ratio": text(reply.ratio),
        "against": against,
        "every_algorithm": machine is None,
        "oblivious": attack.oblivious,
        "team": attack.team,
        "among": list(map(places.of, rules.requests))
        if rules.confined or rules.game.requests is None
        else None,
        "requests": places.labels,
        "distance": attack.distance,
        "renaming": attack.renaming,
        "renamings": list(map(list, renamings)),
        "potential": list(map(text, reply.potential)),
        "states": listed,
    }


def lower_certificate(
    game: Game, graph: Graph, strict: bool, algorithm: Algorithm | None = None
) -> Certificate:
    """The certificate of a lower bound alone."""
    return Certificate(
        game=game,
        algorithm=None if algorithm is None else describe(algorithm),
        against=graph["against"],
        ratio=stored_ratio(graph["ratio"]),
        additive=None,
        strict=strict,
        model="",
        symmetry=False,
        potential=(),
        witness=(),
        lower=graph,
        names={"algorithm": None if algorithm is None else name_of(algorithm), "baseline": None},
        caveats=tuple(assumptions(game, [algorithm] if algorithm else [])),
    )
