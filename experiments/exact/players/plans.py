"""From the solvers' strategies to adversaries that can be played."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import islice

from experiments.exact.graph.numbering import Numbering
from experiments.exact.lazy import Unfolding
from experiments.exact.model.best_response import FORCED, POSITION, Response
from experiments.exact.model.model import Kind, Model
from experiments.exact.model.rules import Rules
from experiments.exact.model.spaces import Space
from experiments.exact.model.symmetry import Names
from experiments.exact.pages.model import PAGES
from experiments.exact.players.adversaries import (
    Branch,
    ComputedOblivious,
    ComputedOffline,
    ComputedOnline,
    Decision,
    Plan,
    Stride,
)
from experiments.exact.symmetry.groups import inverse, then
from games.core.game import Configuration, Request
from games.core.players import Adversary
from games.core.sequences import Array

_MOST_SWEEPS = 100_000


def plan_of(model: Model, space: Space, policy: Array, name: str) -> Plan:
    """The decisions of a policy in an algorithm's model."""

    def decision(place: Hashable) -> Decision | None:
        if (chosen := space.follow(place, policy)) is None:
            return None
        state = space.state_at(place)
        request, _, _, successors = next(islice(model.actions(state), chosen.offset, None))
        branches = []
        for (_, node, renaming), target in zip(successors, chosen.places, strict=True):
            attributes, configuration = (None, None) if model.mixed else node.ours
            branches.append(Branch(configuration, attributes, renaming, target))
        moves = [(model.node(state).side.holding, successors[0].node.side.holding)]
        return Decision(request, moves if model.kind == Kind.CONFIGURATIONS else (), branches)

    return Plan(
        names=Names(model.game),
        name=name,
        nodes=Unfolding(decision, [0], _next_nodes),
        renaming=model.first_renaming,
        labelled=model.symmetry == PAGES,
    )


def _next_nodes(_: Hashable, decision: Decision) -> Iterable[Hashable]:
    return (branch.node for branch in decision.branches)


def adversary_of(rules: Rules, response: Response, name: str) -> Adversary:
    """The player of a strategy."""
    strategy, names = response.strategy, Names(rules.game)
    if strategy.oblivious:
        return ComputedOblivious(Plan(names, name, _strides(response)))

    def decision(place: tuple[int, Configuration]) -> Decision | None:
        for step in (draw.step for draw in strategy.draws(*place) if draw.step):
            afters = dict.fromkeys(option.after for option in rules.ours(place[1], step.request))
            branches = [
                Branch(after, None, step.renaming, (step.target, names.ours(step.renaming, after)))
                for after in afters
            ]
            moves = [
                (where, rules.theirs.price(where, step.request, a).after) for where, a in step.answer or ()
            ]
            return Decision(step.request, moves, branches)
        return None

    first = 0, rules.game.initial
    plan = Plan(names, name, Unfolding(decision, [first], _next_nodes), first)
    return ComputedOffline(plan) if strategy.team is None else ComputedOnline(plan)


def _strides(response: Response) -> dict[int, list[Stride]]:
    """An oblivious strategy. It repeats the forcing requests until to resist costs more than it can save."""
    values = defaultdict(list)
    for vertex, value in zip(response.vertices, response.potential, strict=True):
        if vertex.kind in (POSITION, FORCED):
            values[vertex.node].append(value)
    cheapest = min(
        filter(None, map(response.mdp.numbers.__getitem__, set(response.mdp.denominator.tolist()))), default=1
    )
    nodes: dict[int, list[Stride]] = {}
    reached = Numbering([0])
    for node in reached.keys_in_order:
        nodes[node] = strides = []
        for probability, step, forcing in response.strategy.draws(node, None):
            if step is None:
                strides.append(Stride(probability, None, (), (), node))
                continue
            reached[step.target]
            ahead = values.get(step.target, [0])  # there are none where forcing never lets the algorithm go
            spread = max(ahead) - min(ahead)
            repeats = forcing * min(math.ceil(spread / cheapest) + 1, _MOST_SWEEPS)
            strides.append(Stride(probability, step.request, step.renaming, repeats, step.target))
    return nodes


def fixed_sequence(plan: Plan) -> tuple[tuple[Request, ...], tuple[Request, ...]] | None:
    """The plan as a prefix and a loop, if it never depends on what the algorithm does."""
    requests: list[Request] = []
    visited: dict[Hashable, int] = {}
    node, renaming = plan.first, plan.renaming
    while node in plan.nodes and (node, renaming) not in visited:
        visited[node, renaming] = len(requests)
        request, _, (branch, *others) = plan.nodes[node]
        if others:
            return None
        requests.append(plan.names.request(inverse(renaming), request))
        node, renaming = branch.node, then(renaming, branch.renaming)
    start = visited.get((node, renaming), len(requests))
    return shortened(requests[:start], requests[start:])


def shortened(
    prefix: Sequence[Request], loop: Sequence[Request]
) -> tuple[tuple[Request, ...], tuple[Request, ...]]:
    """The same endless sequence with the shortest loop and prefix."""
    prefix, loop = tuple(prefix), tuple(loop)
    loop = next((loop[:n] for n in range(1, len(loop)) if len(loop) % n == 0 and loop[n:] == loop[:-n]), loop)
    while prefix and loop and prefix[-1] == loop[-1]:
        prefix, loop = prefix[:-1], loop[-1:] + loop[:-1]
    return prefix, loop
