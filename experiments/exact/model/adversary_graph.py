"""The adversary's side of a game as an MDP without chance, whose actions are labelled with its moves."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from experiments.exact.graph.mdp import MDP, Edge, explore
from experiments.exact.graph.numbering import Numbering
from experiments.exact.limits import TooLarge
from experiments.exact.model.opponents import Opponent, Side
from experiments.exact.symmetry.groups import Permutation
from games.core.game import Answer, Request
from games.core.numbers import Rational
from games.core.progress import checkpoint

REQUEST, ANSWER, RENAMING = range(3)
"""The labels of such a graph. An action's cost is its denominator."""


class Step(NamedTuple):
    """A move of the adversary: afterwards everything is renamed, and it is at the node `target`."""

    request: Request
    answer: Answer
    cost: Rational
    renaming: Permutation
    target: int


def step_of(graph: MDP, action: int) -> Step:
    """An action in the game's own terms."""
    request, answer, renaming = (values[codes[action]] for codes, values in graph.labels)
    return Step(
        request, answer, graph.numbers[graph.denominator[action]], renaming, int(graph.target[action])
    )


def steps_from(graph: MDP, node: int) -> list[Step]:
    """All those of a node."""
    return [step_of(graph, action) for action in graph.actions(node)]


def adversary_graph(
    opponent: Opponent, most_nodes: int, most_moves: int, answers: bool = False
) -> tuple[MDP, Sequence[Side]]:
    """Any opponent's graph without symmetry, and the side at each node. `answers` keeps those too."""
    count = 0

    def actions(side: Side) -> Iterator[Edge]:
        nonlocal count
        for request, answer, cost, after in opponent.each_move(side):
            yield 0, cost, ((1, after),), request, answer if answers else None, ()
            if (count := count + 1) + opponent.effort > most_moves:
                raise TooLarge(f"the states of the adversary have more than {most_moves:,} moves")
            if count % 256 == 0:
                checkpoint()

    graph, sides = explore(
        opponent.start,
        actions,
        most_nodes,
        may_stop=lambda side: opponent.rules.may_stop(side.context),
        what="states of the adversary",
        labels=(Numbering(opponent.rules.requests), Numbering(), Numbering([()])),
    )
    return graph, sides.keys_in_order
