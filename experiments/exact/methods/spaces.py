"""A model's states by number, and its ratio on them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from experiments.exact.graph.mdp import STOP, Arena
from experiments.exact.solvers.policy_iteration import loop_states, maximise_ratio, strategy
from games.core.sequences import Array


class Value(NamedTuple):
    """The ratio and its two proofs. An infinite ratio has no potential, and a ratio of 0 no witness."""

    ratio: Fraction | float
    additive: Fraction | None
    potential: Callable[[], tuple[Fraction, ...]]
    policy: Array
    """Which of its actions the strongest adversary takes in each state, or STOP."""
    witness: Sequence[int]
    """The states in which that policy reaches the ratio."""


class Chosen(NamedTuple):
    """Which of a state's actions a policy takes, and the places that may follow."""

    offset: int
    places: Sequence[Hashable]


class Space(ABC):
    """State 0 is the start. A place is where a real match is, which is usually a state's number."""

    states: Any
    """The model's states, by number."""
    certain = True
    """Whether every action has one outcome."""
    folded = False
    """Whether places have been merged into fewer states by symmetries that the model does not know."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def solve(self, strict: bool) -> Value:
        """The greatest ratio that the adversary can reach."""

    @abstractmethod
    def targets(self, state: int) -> Sequence[Sequence[int]]:
        """The states that each action of a state may lead to."""

    def state_at(self, place: Any) -> Any:
        """The model's state."""
        return self.states[place]

    def follow(self, place: Any, policy: Array) -> Chosen | None:
        """What the policy does there, unless it stops."""
        offset = int(policy[place])
        return None if offset == STOP else Chosen(offset, self.targets(place)[offset])


class ListedSpace(Space):
    """All its actions are listed in an arena."""

    def __init__(self, arena: Arena, states: Any) -> None:
        self.arena, self.states, self.certain = arena, states, arena.chance is None

    def __len__(self) -> int:
        return len(self.arena)

    def solve(self, strict: bool) -> Value:
        best = maximise_ratio(self.arena, strict)
        actions = strategy(self.arena, best.witness)
        return Value(
            ratio=best.ratio,
            additive=best.additive,
            potential=lambda: best.potential,
            policy=np.where(actions == STOP, STOP, actions - self.arena.first[:-1]),
            witness=[]
            if best.witness is None
            else np.flatnonzero(loop_states(self.arena, best.witness)).tolist(),
        )

    def targets(self, state: int) -> list[list[int]]:
        arena = self.arena
        actions = range(arena.first[state], arena.first[state + 1])
        if arena.first_outcome is None:
            return [[target] for target in arena.target[actions.start : actions.stop].tolist()]
        return [arena.target[arena.first_outcome[a] : arena.first_outcome[a + 1]].tolist() for a in actions]
