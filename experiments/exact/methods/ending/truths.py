"""The best deterministic algorithm with hidden information: a two-player game on the sets of possible truths.

For a trial ratio c, backward induction finds the algorithm with the least worst numerator − c·denominator. If
that is 0, the adversary forces c. Otherwise that algorithm's ratio is below c, and is the next trial
(Crouzeix, Ferland and Schaible, 1985). The first trial is ∞.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from graphlib import TopologicalSorter
from typing import Any, NamedTuple

from experiments.exact.certificates.check import Graph
from experiments.exact.certificates.checker.knowledge import END, Known, Truths
from experiments.exact.graph.mdp import Edge, explore
from experiments.exact.graph.numbering import Numbering
from experiments.exact.limits import TooLarge
from experiments.exact.methods.ending.lower_graphs import checkers_rules, with_states
from experiments.exact.players.table import TableRules
from games.core.game import Answer, Game, oriented
from games.core.numbers import Number, Rational
from games.core.progress import checkpoint


class _Option(NamedTuple):
    """What the adversary may let follow an answer. A stop leads to no position."""

    numerator: Rational
    denominator: Rational
    position: int | None


class _Position(NamedTuple):
    stops: dict[int, _Option]
    """By their places among the checker's."""
    observations: list[tuple[Any, list[tuple[Answer, list[_Option]]]]]

    @property
    def successors(self) -> list[int]:
        options = (option for _, answers in self.observations for _, each in answers for option in each)
        return [option.position for option in options if option.position is not None]


class TruthGame:
    """A position is what is known, and whether anything was paid: to stop with 0/0 shows no ratio."""

    def __init__(self, game: Game, steps: int | None, limit: int) -> None:
        self._game, self._rules = game, checkers_rules(game, steps, "truths")
        truths = Truths(self._rules)
        self._known, self._positions, size = Numbering([(truths.start, False)]), list[_Position](), 0
        for known, paid in self._known.keys_in_order:
            self._positions.append(self._position(truths, known, paid))
            if (size := size + len(known[1])) > limit:
                raise TooLarge(f"the sets of possible truths have more than {limit:,} members in all")
            checkpoint("listing what the algorithm can know", len(self._positions), len(self._known))
        # Not the order of discovery: a position may also be reached by a longer way.
        successors = {number: position.successors for number, position in enumerate(self._positions)}
        self._backwards = list(TopologicalSorter(successors).static_order())

    def _position(self, truths: Truths, known: Known, paid: bool) -> _Position:
        def option(ours: Rational, theirs: Rational, after: Known | None = None) -> _Option:
            position = None if after is None else self._known[after, bool(paid or ours or theirs)]
            return _Option(*oriented(self._game, ours, theirs), position)

        stops = {
            i: option(*amounts)
            for i, amounts in enumerate(sorted(truths.stops(known)))
            if paid or any(amounts)
        }
        observations = [
            (
                seen,
                [
                    (answer, [option(*each) for each in options])
                    for answer, options in truths.outcomes(known[0], requests)
                ],
            )
            for seen, requests in truths.observations(known).items()
        ]
        return _Position(stops, observations)

    def forces(self, ratio: Fraction | float) -> bool:
        """Whether the adversary can force this ratio. Afterwards `table` and `graph` are the best players."""
        self._weight, self._price = (0, Fraction(1)) if ratio == math.inf else (1, Fraction(ratio))
        self._values: list[Number] = [0] * len(self._positions)
        for number in self._backwards:
            checkpoint("solving the game", number)
            stops, observations = self._positions[number]
            going_on = (self._secured(answers) for _, answers in observations)
            self._values[number] = max([*map(self._worth, stops.values()), *going_on], default=-math.inf)
        return self._values[0] >= 0

    def _worth(self, option: _Option) -> Number:
        ahead = 0 if option.position is None else self._values[option.position]
        return self._weight * option.numerator - self._price * option.denominator + ahead

    def _secured(self, answers: list[tuple[Answer, list[_Option]]]) -> Number:
        return min(max(map(self._worth, options)) for _, options in answers)

    def table(self) -> TableRules:
        """The algorithm. Its memory is the positions that may follow its last answer."""
        memories, rules = Numbering([(0,)]), {}
        for memory, possible in enumerate(memories.keys_in_order):
            for number in possible:
                (where, _), _ = self._known.keys_in_order[number]
                for seen, answers in self._positions[number].observations:
                    answer, options = min(answers, key=lambda each: max(map(self._worth, each[1])))
                    rules[memory, where, seen] = ((1, answer, memories[tuple(o.position for o in options)]),)
        return rules

    def graph(self, ratio: Fraction | float, against: str) -> Graph:
        """The adversary, as a lower graph."""
        self.forces(ratio)
        choices: dict[Any, dict[str, Any]] = {END: {}}

        def actions(number: Any) -> Iterator[Edge]:
            if number == END:
                return
            stops, observations = self._positions[number]
            value = self._values[number]
            place = next((place for place, stop in stops.items() if self._worth(stop) == value), None)
            if place is not None:
                choices[number], taken = {"stop": place}, [stops[place]]
            else:
                place = [self._secured(answers) for _, answers in observations].index(value)
                answers = [options for _, options in observations[place][1]]
                taken = [max(options, key=self._worth) for options in answers]
                picks = [options.index(option) for options, option in zip(answers, taken, strict=True)]
                choices[number] = {"observation": place, "picks": picks}
            for numerator, denominator, position in taken:
                yield numerator, denominator, [(1, END if position is None else position)]

        mdp, numbers = explore(0, actions, math.inf)
        graph = with_states(self._rules.graph, mdp, ratio, against)
        graph["states"] = [
            state | choices[number] for state, number in zip(graph["states"], numbers, strict=True)
        ]
        return graph
