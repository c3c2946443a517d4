"""The product of an algorithm's automaton with an adversary's graph, synchronised on the requests.

Python code runs once for each state of either side. Their product, which is far larger, needs only arrays.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from experiments.exact.graph.mdp import MDP
from experiments.exact.graph.numbering import KeyNumbering, Numbering, spans, starts
from experiments.exact.limits import TooLarge
from games.core.progress import checkpoint
from games.core.sequences import Array

_CHUNK = 1_000_000
_MOVES_PER_STATE = 8


@dataclass
class Product:
    """A state is a pair, whose *key* is ours · len(theirs) + theirs. Its actions are the adversary's.

    The adversary's actions have their request as their first label, and are grouped by it. In a pair that
    can be reached, the algorithm has one action for each of those requests, in the same order. Its cost is
    in `ours.numerator` and the adversary's in `theirs.denominator`. With `swapped` they change places.
    """

    ours: MDP
    theirs: MDP
    swapped: bool

    @cached_property
    def slot(self) -> Array:
        """For each of their actions, which action of our state answers its request."""
        changes = np.cumsum(np.diff(self.theirs.labels[0].codes, prepend=-1) != 0)
        first_of_state = self.theirs.first[self.theirs.owner]
        slots: Array = (changes - changes[first_of_state]).astype(np.int32)
        return slots

    @cached_property
    def numbers(self) -> Numbering:
        """Those of both sides. Ours keep their indices."""
        return Numbering([*self.ours.numbers, *self.theirs.numbers])

    @cached_property
    def costs(self) -> tuple[Array, Array]:
        """Those of our actions and of theirs, as small indices into `numbers`."""
        code = np.min_scalar_type(len(self.numbers))
        theirs = np.array([self.numbers[cost] for cost in self.theirs.numbers], dtype=code)
        return self.ours.numerator.astype(code), theirs[self.theirs.denominator]

    def numbering(self) -> KeyNumbering:
        """An empty numbering of the keys."""
        return KeyNumbering(len(self.ours) * len(self.theirs))

    def listed(
        self, index: KeyNumbering, limit: float, canonical: Callable[[Array], Array] = lambda keys: keys
    ) -> MDP:
        """The pairs that can be reached, as `index` numbers them. `canonical` merges keys."""
        ours, theirs, width = self.ours, self.theirs, len(self.theirs)
        our_cost, their_cost = self.costs
        index(canonical(np.zeros(1, dtype=np.int64)))
        our_key = ours.target.astype(np.int64) * width
        outcomes_per_state = len(ours.target) * int(np.diff(theirs.first).max()) / (len(ours.numerator) or 1)
        batch, most_outcomes = (
            max(int(_CHUNK / (outcomes_per_state or 1)), 1),
            _MOVES_PER_STATE * limit + _CHUNK,
        )
        parts: dict[str, list[Array]] = defaultdict(list)
        done = outcomes = 0
        while done < index.count:
            our_state, their_state = np.divmod(index.keys[done : done + batch], width)
            done += len(our_state)
            pair, their_action = spans(theirs.first, their_state)
            our_action = ours.first[our_state][pair] + self.slot[their_action]
            parts["actions"].append(theirs.first[their_state + 1] - theirs.first[their_state])
            parts["ours"].append(our_cost[our_action])
            parts["theirs"].append(their_cost[their_action])
            outcome, their_target = our_action, theirs.target[their_action]
            if ours.probability is not None:
                action, outcome = ours.outcomes(our_action)
                parts["outcomes"].append(np.bincount(action, minlength=len(our_action)).astype(np.int32))
                parts["probability"].append(ours.probability[outcome].astype(our_cost.dtype))
                their_target = their_target[action]
            parts["target"].append(index(canonical(our_key[outcome] + their_target)))
            if index.count > limit:
                raise TooLarge(f"there are more than {limit:,} states")
            if (outcomes := outcomes + len(outcome)) > most_outcomes:
                raise TooLarge(f"the states have more than {most_outcomes:,} moves")
            checkpoint("exploring states", done, index.count)

        def joined(name: str) -> Array:
            return np.concatenate(parts.pop(name))

        return MDP(
            first=starts(joined("actions")),
            numerator=joined("theirs" if self.swapped else "ours"),
            denominator=joined("ours" if self.swapped else "theirs"),
            target=joined("target"),
            first_outcome=None if ours.probability is None else starts(joined("outcomes")),
            probability=None if ours.probability is None else joined("probability"),
            stoppable=theirs.stoppable[index.keys % width],
            numbers=self.numbers.keys_in_order,
        )
