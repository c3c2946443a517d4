"""A model's states by number, and its ratio on them."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

from experiments.exact.graph.mdp import MDP, STOP
from experiments.exact.solvers.policy_iteration import Value, solve_ratio
from games.core.sequences import Array


class Chosen(NamedTuple):
    """Which of a state's actions a policy takes, and the places that may follow."""

    offset: int
    places: Sequence[Hashable]


class Space(ABC):
    """State 0 is the start. A *place* is where a real match is, which is usually a state's number."""

    states: Any
    """The model's states, by number."""
    certain = True
    """Whether every action has one outcome."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def solve(self, strict: bool) -> Value:
        """The greatest ratio that the adversary can reach."""

    @abstractmethod
    def listed(self) -> MDP:
        """All actions, in the order of the model's."""

    @abstractmethod
    def follow(self, place: Any, policy: Array) -> Chosen | None:
        """What the policy does there, unless it stops."""

    def state_at(self, place: Any) -> Any:
        """The model's state."""
        return self.states[place]


class ListedSpace(Space):
    """All its actions are in an MDP."""

    def __init__(self, mdp: MDP, states: Any) -> None:
        self.mdp, self.states, self.certain = mdp, states, mdp.probability is None

    def __len__(self) -> int:
        return len(self.mdp)

    def solve(self, strict: bool) -> Value:
        return solve_ratio(self.mdp, strict)

    def listed(self) -> MDP:
        return self.mdp

    def follow(self, place: Any, policy: Array) -> Chosen | None:
        if (offset := int(policy[place])) == STOP:
            return None
        return Chosen(offset, [target for _, target in self.mdp.successors(self.mdp.first[place] + offset)])
