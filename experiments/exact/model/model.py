"""An algorithm against an adversary class, as a Markov decision process for the adversary.

See docs/theory/reductions.md.
"""

from collections.abc import Iterator, Sequence
from enum import StrEnum
from typing import Any, NamedTuple, TypeAlias

from experiments.exact.graph.mdp import Edge
from experiments.exact.model.automaton import Automaton, BeliefAutomaton
from experiments.exact.model.opponents import Opponent, Side
from experiments.exact.symmetry.groups import Permutation
from games.core.game import Request
from games.core.numbers import Rational


class Kind(StrEnum):
    """What a state of a model pairs up. A certificate stores the value."""

    CONFIGURATIONS = "state × configuration"
    """Against adaptive online, and against every class if there are no coins."""
    WORK_FUNCTIONS = "state × work function"
    DISTRIBUTIONS = "distribution × configuration"
    DISTRIBUTIONS_AND_WORK = "distribution × work function"
    BASELINE = "distribution × baseline's distribution"
    RANDOM_ORDERS = "state × work function × requests to come"

    @property
    def hides_coins(self) -> bool:
        """Whether the algorithm's part is a distribution over its states."""
        return self in (Kind.DISTRIBUTIONS, Kind.DISTRIBUTIONS_AND_WORK, Kind.BASELINE)

    @property
    def pays_optimum(self) -> bool:
        """Whether the adversary's part is a work function."""
        return self in (Kind.WORK_FUNCTIONS, Kind.DISTRIBUTIONS_AND_WORK, Kind.RANDOM_ORDERS)


ModelState: TypeAlias = Any
"""A `Node`, or what a subclass of `Model` keeps in its place."""


class Node(NamedTuple):
    """The algorithm's state, or a distribution over its states, and the adversary's side."""

    ours: Any
    side: Side


class Successor(NamedTuple):
    """Where a move may lead, and the renaming that turns that into the state which stands for it."""

    probability: Rational
    node: Node
    renaming: Permutation = ()


class Action(NamedTuple):
    """The adversary wants the ratio's `numerator` large and its `denominator` small.

    The request is None where the algorithm only tosses the coins of `start`.
    """

    request: Request
    numerator: Rational
    denominator: Rational
    successors: Sequence[Successor]


class Model:
    """Its states are nodes. A subclass may have others that stand for nodes, and may rename them."""

    symmetry: str | None = None
    """How it renames, if it does; "pages", "swaps" or "listed"."""
    first_renaming: Permutation = ()
    imagined = False

    def __init__(self, kind: Kind, automaton: Automaton, opponent: Opponent) -> None:
        self.kind, self.automaton, self.opponent, self.rules = kind, automaton, opponent, opponent.rules
        self.game = self.rules.game
        self.mixed = kind.hides_coins
        self.algorithm: Automaton | BeliefAutomaton = BeliefAutomaton(automaton) if self.mixed else automaton
        self.start: ModelState = Node(self.algorithm.start, opponent.start)

    def node(self, state: ModelState) -> Node:
        """The node that a state stands for."""
        node: Node = state
        return node

    def tosses_first(self, state: ModelState) -> bool:
        """Whether the coins of `start` are still to fall here."""
        return len(self.algorithm.starts) > 1 and state == self.start

    def actions(self, state: ModelState) -> Iterator[Action]:
        """Each move of the adversary, with what follows from it."""
        ours, side = state
        if self.tosses_first(state):
            yield Action(None, 0, 0, [Successor(p, Node(after, side)) for p, after in self.algorithm.starts])
            return
        step, maximise = self.algorithm.step, self.game.maximise
        for request, _, paid, later in self.opponent.moves(side):
            cost, outcomes = step(ours, request)
            successors = [Successor(probability, Node(after, later)) for probability, after in outcomes]
            yield (
                Action(request, paid, cost, successors)
                if maximise
                else Action(request, cost, paid, successors)
            )

    def listed_actions(self, state: ModelState) -> Iterator[tuple[int, Action, Sequence[int]]]:
        """The actions as a certificate lists them: in the order of the game's answers and of the coins.

        Each comes with its place among `actions`, and with the places of its successors there.
        """
        for offset, action in enumerate(self.actions(state)):
            yield offset, action, range(len(action.successors))

    def edges(self, state: ModelState) -> Iterator[Edge]:
        """The same, as an MDP needs it: numerator, denominator, and each next state with its probability."""
        for _, numerator, denominator, successors in self.actions(state):
            yield (
                numerator,
                denominator,
                [(probability, self.state(node, renaming)) for probability, node, renaming in successors],
            )

    def state(self, node: Node, renaming: Permutation) -> ModelState:
        """The state that stands for a successor."""
        return node

    def may_stop(self, state: ModelState) -> bool:
        """Whether the sequence may end here."""
        return self.rules.may_stop(self.node(state).side.context)
