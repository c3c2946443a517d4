"""A finite decision process in flat arrays."""

import math
from array import array
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from experiments.exact.graph.numbering import Numbering, spans, starts
from experiments.exact.limits import TooLarge
from experiments.exact.model.rules import Rational
from games.core.errors import InputError
from games.core.jit.garbage import without_collection
from games.core.progress import checkpoint
from games.core.sequences import Array

STOP = -1
"""In a policy, which gives each state an action: end the sequence."""
Listed: TypeAlias = tuple[Rational, Rational, Iterable[tuple[Rational, Hashable]]]
"""An action for `explore`: its gain, its loss, and each next state with its probability."""


@dataclass(frozen=True)
class Arena:
    """State 0 is the start. State s has the actions first[s]..first[s+1]-1.

    Action a has the outcomes first_outcome[a]..first_outcome[a+1]-1, or only the outcome a if
    `first_outcome` is None. `gain`, `loss` and `chance` hold indices into `numbers`.
    """

    first: Array
    gain: Array
    loss: Array
    target: Array
    first_outcome: Array | None
    chance: Array | None
    stoppable: Array
    numbers: list[Rational]

    def __len__(self) -> int:
        return len(self.stoppable)

    def outcomes(self, actions: Array) -> tuple[Array, Array]:
        """For every outcome of these actions: which of them it belongs to, and its index."""
        if self.first_outcome is None:
            return np.arange(len(actions)), actions
        return spans(self.first_outcome, actions)

    def successors(self, action: int) -> list[tuple[Rational, int]]:
        """Each state that an action may lead to, after its probability."""
        if self.first_outcome is None or self.chance is None:
            return [(1, int(self.target[action]))]
        outcomes = range(self.first_outcome[action], self.first_outcome[action + 1])
        return [(self.numbers[self.chance[outcome]], int(self.target[outcome])) for outcome in outcomes]

    def only(self, kept: Array) -> "Arena":
        """The arena with some of its actions."""
        actions = np.flatnonzero(kept)
        _, outcomes = self.outcomes(actions)
        return replace(
            self,
            first=starts(kept)[self.first],
            gain=self.gain[actions],
            loss=self.loss[actions],
            target=self.target[outcomes],
            first_outcome=None
            if self.first_outcome is None
            else starts(np.diff(self.first_outcome)[actions]),
            chance=None if self.chance is None else self.chance[outcomes],
        )


class Endless(InputError):
    """A game cannot be solved, as some sequences have no end."""


def endless() -> Endless:
    """That error."""
    return Endless("the game has a position from which the request sequence can never end")


@without_collection()
def explore(
    start: Hashable,
    actions: Callable[[Any], Iterable[Listed]],
    limit: float,
    may_stop: Callable[[Any], bool] = lambda state: True,
    what: str = "states",
    max_outcomes: float = math.inf,
    argument: str = "max_states",
) -> tuple[Arena, Numbering]:
    """Breadth-first search. `actions(state)` gives each (gain, loss, [(probability, next state)]).

    It gives up as soon as the states found so far promise more than `max_outcomes`. `argument` is
    the user's name for `limit`.
    """
    states, numbers = Numbering([start]), Numbering()
    first, first_outcome = array("q", [0]), array("q", [0])
    gain, loss, target, chance = (array("i") for _ in range(4))
    for done, state in enumerate(states.keys_in_order, 1):
        for won, paid, successors in actions(state):
            gain.append(numbers[won])
            loss.append(numbers[paid])
            for probability, successor in successors:
                chance.append(numbers[probability])
                target.append(states[successor])
            first_outcome.append(len(target))
        first.append(len(gain))
        if len(states) > limit:
            raise TooLarge(f"there are more than {limit:,} {what}", states.keys_in_order, argument)
        if done > 16 and len(target) / done * len(states) > max_outcomes:
            raise TooLarge(f"the {what} have more than {max_outcomes:,} moves", states.keys_in_order)
        if done % 16 == 0 or done < 16:
            checkpoint(f"exploring {what}", done, len(states))
    stoppable = np.array([may_stop(state) for state in states], dtype=bool)
    certain = len(target) == len(gain)
    arena = Arena(
        first=np.array(first),
        gain=np.array(gain),
        loss=np.array(loss),
        target=np.array(target),
        first_outcome=None if certain else np.array(first_outcome),
        chance=None if certain else np.array(chance),
        stoppable=stoppable,
        numbers=numbers.keys_in_order,
    )
    return arena, states


def approach(arena: Arena, goal: Array) -> Array:
    """A policy that heads for the goal states. It stops in them, and wherever they cannot be reached."""
    policy = np.full(len(arena), STOP, dtype=np.int64)
    near = goal.copy()
    chances = (
        None
        if arena.chance is None
        else np.array([float(min(x, 1)) for x in arena.numbers]).clip(1e-300)[arena.chance]
    )
    while not near.all():
        if chances is None or arena.first_outcome is None:
            useful = np.flatnonzero(near[arena.target] & np.repeat(~near, np.diff(arena.first)))[::-1]
        else:
            odds = np.add.reduceat(chances * near[arena.target], arena.first_outcome[:-1])
            useful = np.flatnonzero((odds > 0) & np.repeat(~near, np.diff(arena.first)))
            useful = useful[np.argsort(odds[useful], kind="stable")]
        if not len(useful):
            break
        states, last = np.unique(
            (np.searchsorted(arena.first, useful, side="right") - 1)[::-1], return_index=True
        )
        policy[states], near[states] = useful[::-1][last], True
    return policy
