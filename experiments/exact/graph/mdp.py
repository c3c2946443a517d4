"""A finite Markov decision process in flat arrays, and the one way to explore one."""

import math
from array import array
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from experiments.exact.graph.numbering import Numbering, spans, starts
from experiments.exact.limits import TooLarge
from games.core.errors import InputError
from games.core.jit.garbage import without_collection
from games.core.numbers import Rational
from games.core.progress import checkpoint
from games.core.sequences import Array

STOP = -1
"""In a policy, which gives each state an action: end the sequence."""
Outcomes: TypeAlias = Iterable[tuple[Rational, Hashable]]
"""Each next state, after its probability."""
Edge: TypeAlias = tuple[Rational, Rational, Outcomes, *tuple[Hashable, ...]]
"""An action for `explore`: its numerator, its denominator, its outcomes, and any labels."""


class Labels(NamedTuple):
    """One label for each action: `values[codes[action]]`."""

    codes: Array
    values: Sequence[Any]


@dataclass(frozen=True)
class MDP:
    """State 0 is the start. State s has the actions first[s]..first[s+1]-1.

    Action a has the outcomes first_outcome[a]..first_outcome[a+1]-1, each with a `target` and a
    `probability`. Without chance, those two arrays are None and action a has just the outcome a.
    `numerator`, `denominator` and `probability` hold indices into `numbers`, to be exact and small.
    """

    first: Array
    numerator: Array
    denominator: Array
    target: Array
    first_outcome: Array | None
    probability: Array | None
    stoppable: Array
    numbers: list[Rational]
    labels: tuple[Labels, ...] = ()
    """What the actions stand for. No solver reads them."""

    def __len__(self) -> int:
        return len(self.stoppable)

    def actions(self, state: int) -> range:
        """Those of a state."""
        return range(self.first[state], self.first[state + 1])

    @property
    def owner(self) -> Array:
        """The state of each action."""
        return np.repeat(np.arange(len(self)), np.diff(self.first))

    def outcomes(self, actions: Array) -> tuple[Array, Array]:
        """For every outcome of these actions: which of them it belongs to, and its index."""
        if self.first_outcome is None:
            return np.arange(len(actions)), actions
        return spans(self.first_outcome, actions)

    def successors(self, action: int) -> list[tuple[Rational, int]]:
        """Each state that an action may lead to, after its probability."""
        if self.first_outcome is None or self.probability is None:
            return [(1, int(self.target[action]))]
        outcomes = range(self.first_outcome[action], self.first_outcome[action + 1])
        return [(self.numbers[self.probability[outcome]], int(self.target[outcome])) for outcome in outcomes]

    def may_enter(self, states: Array) -> Array:
        """For each action, whether it may lead to one of these states."""
        hits: Array = states[self.target]
        return hits if self.first_outcome is None else np.logical_or.reduceat(hits, self.first_outcome[:-1])

    def only(self, kept: Array) -> "MDP":
        """The process with some of its actions, and without labels."""
        actions = np.flatnonzero(kept)
        _, outcomes = self.outcomes(actions)
        certain = replace(
            self,
            first=starts(kept)[self.first],
            numerator=self.numerator[actions],
            denominator=self.denominator[actions],
            target=self.target[outcomes],
            labels=(),
        )
        if self.first_outcome is None or self.probability is None:
            return certain
        first_outcome = starts(np.diff(self.first_outcome)[actions])
        return replace(certain, first_outcome=first_outcome, probability=self.probability[outcomes])


class Endless(InputError):
    """A game cannot be solved, as some sequences have no end."""

    def __init__(
        self, message: str = "the game has a position from which the request sequence can never end"
    ):
        super().__init__(message)


@without_collection()
def explore(
    start: Hashable,
    actions: Callable[[Any], Iterable[Edge]],
    limit: float,
    may_stop: Callable[[Any], bool] = lambda state: True,
    what: str = "states",
    max_outcomes: float = math.inf,
    argument: str = "max_states",
    labels: Sequence[Numbering] = (),
) -> tuple[MDP, Numbering]:
    """The process that can be reached from `start`, breadth first, and the number of each of its states.

    It gives up past `limit` states, or as soon as the states found so far promise more than `max_outcomes`.
    Its messages call the states `what`, and the limit `argument`. `labels` number the actions' labels.
    """
    states, numbers = Numbering([start]), Numbering()
    first, first_outcome = array("q", [0]), array("q", [0])
    numerator, denominator, target, probability = (array("i") for _ in range(4))
    codes = [array("i") for _ in labels]
    for done, state in enumerate(states.keys_in_order, 1):
        for action in actions(state):
            numerator.append(numbers[action[0]])
            denominator.append(numbers[action[1]])
            for share, successor in action[2]:
                probability.append(numbers[share])
                target.append(states[successor])
            first_outcome.append(len(target))
            if labels:
                for column, numbering, label in zip(codes, labels, action[3:], strict=True):
                    column.append(numbering[label])
        first.append(len(numerator))
        if len(states) > limit:
            raise TooLarge(f"there are more than {limit:,} {what}", states.keys_in_order, argument)
        if done > 16 and len(target) / done * len(states) > max_outcomes:
            raise TooLarge(f"the {what} have more than {max_outcomes:,} moves", states.keys_in_order)
        if done % 16 == 0 or done < 16:
            checkpoint(f"exploring {what}", done, len(states))
    certain = len(target) == len(numerator)
    mdp = MDP(
        first=np.array(first),
        numerator=np.array(numerator),
        denominator=np.array(denominator),
        target=np.array(target),
        first_outcome=None if certain else np.array(first_outcome),
        probability=None if certain else np.array(probability),
        stoppable=np.array([may_stop(state) for state in states], dtype=bool),
        numbers=numbers.keys_in_order,
        labels=tuple(Labels(np.array(c), n.keys_in_order) for c, n in zip(codes, labels, strict=True)),
    )
    return mdp, states
