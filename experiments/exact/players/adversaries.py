"""The adversaries that the solvers find, as ordinary players."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from adversaries.classes import Adaptive, AdaptiveOffline, AdaptiveOnline, Oblivious
from experiments.exact.model.symmetry import Names
from experiments.exact.pages.labelled import relabel, unlabelled
from experiments.exact.players.table import cheapest_answer
from experiments.exact.symmetry.groups import Permutation, inverse, then
from games.core.coins import SampledCoins
from games.core.game import Answer, Configuration, Game, Request
from games.core.immutable import Shared
from games.core.numbers import Number
from games.core.players import Adversary, require_own_game
from games.core.state.snapshot import Freezer, Frozen
from games.referee.adaptive import View


class Branch(NamedTuple):
    """One thing the algorithm may do, and how to go on: from `node`, after a renaming."""

    configuration: Configuration
    attributes: Frozen
    renaming: Permutation
    node: Hashable


class Decision(NamedTuple):
    """A request, the adversary's own moves as (its configuration, the next), and what may follow.

    The request is None where the adversary only looks how the coins of the algorithm's `start` fell.
    """

    request: Request
    moves: Sequence[tuple[Configuration, Configuration]]
    branches: Sequence[Branch]


class Stride(NamedTuple):
    """With this weight: a request, a renaming, more requests in the new names, and the next node."""

    weight: Number
    request: Request
    renaming: Permutation
    repeats: tuple[Request, ...]
    node: int


@dataclass(frozen=True, eq=False)
class Plan(Shared):
    """A strategy for one game. It stops at a node that has no entry.

    `renaming` leads from the real names to those of the first node.
    """

    names: Names
    name: str
    nodes: Mapping[Any, Any]
    first: Hashable = 0
    renaming: Permutation = ()
    labelled: bool = False
    """Whether the algorithm's attributes in its branches have their pages marked."""


class _Planned(Adversary, trusted=True):
    def __init__(self, plan: Plan) -> None:
        self.plan = plan

    def fit(self, game: Game) -> None:
        require_own_game(self, self.plan.names.game, game)

    def __repr__(self) -> str:
        return self.plan.name


class ComputedOblivious(_Planned, Oblivious, trusted=True):
    """A random walk whose nodes list strides. One without a request ends the sequence."""

    def requests(self, coins: SampledCoins) -> Iterator[Request]:
        names, node, back = self.plan.names, self.plan.first, inverse(self.plan.renaming)
        while strides := self.plan.nodes.get(node):
            stride: Stride = coins.choice(strides, [each.weight for each in strides])
            if stride.request is None:
                return
            yield names.request(back, stride.request)
            back, node = then(inverse(stride.renaming), back), stride.node
            yield from (names.request(back, request) for request in stride.repeats)


class _Tracking(_Planned, Adaptive, trusted=True):
    """Follows the algorithm through a plan of decisions.

    Against an algorithm that the plan did not foresee, it goes on as if that had made the nearest move.
    """

    def start(self, view: View, coins: SampledCoins) -> None:
        self.renaming = self.plan.renaming  # from the real names to those of the present node
        self.decision: Decision | None = self.plan.nodes.get(self.plan.first)

    def request(self, view: View, coins: SampledCoins) -> Request | None:
        if self.decision and (view.steps or self.decision.request is None):
            branch = self._taken(self.decision.branches, view)
            self.renaming = then(self.renaming, branch.renaming)
            self.decision = self.plan.nodes.get(branch.node)
        return (
            self.plan.names.request(inverse(self.renaming), self.decision.request) if self.decision else None
        )

    def _taken(self, branches: Sequence[Branch], view: View) -> Branch:
        if len(branches) == 1:
            return branches[0]
        seen = self.plan.names.ours(self.renaming, self.game.position(view.configuration).configuration)
        alike = [branch for branch in branches if branch.configuration == seen]
        if len(alike) > 1:
            algorithm, back = view.algorithm, inverse(self.renaming)
            frozen = Freezer.of(algorithm)

            def differences(branch: Branch) -> int:
                # Not equality: in a worker, a function that the algorithm holds may be another copy.
                planned = branch.attributes or ()
                real = unlabelled(relabel(planned, back)) if self.plan.labelled else planned
                return len(set(real) ^ set(frozen))

            alike.sort(key=differences)
        return alike[0] if alike else min(branches, key=lambda b: self.game.distance(b.configuration, seen))


class ComputedOffline(_Tracking, AdaptiveOffline, trusted=True):
    """The strongest adaptive-offline adversary."""


class ComputedOnline(_Tracking, AdaptiveOnline, trusted=True):
    """The strongest adaptive-online adversary."""

    def answer(self, configuration: Configuration, request: Request, coins: SampledCoins) -> Answer:
        assert self.decision is not None
        names, side = self.plan.names, self.game.adversary_side
        real = side.position(configuration).configuration
        planned = names.theirs(self.renaming, real)
        targets = [after for where, after in self.decision.moves if where == planned]
        target = coins.choice(targets) if len(targets) > 1 else targets[0]
        return cheapest_answer(side, real, request, names.theirs(inverse(self.renaming), target))
