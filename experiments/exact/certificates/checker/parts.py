"""The two parts of a state of the upper graph. Which kinds are paired depends on the adversary's class."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from experiments.exact.certificates.check import Exact
from experiments.exact.certificates.checker.renamings import Permutation, Renamings
from experiments.exact.certificates.checker.rules import WorkFunction
from experiments.exact.certificates.checker.running import Distribution, Law, Runner, State, distribution
from games.core.game import Configuration, Context, Request


class SeenState:
    """The algorithm as an adaptive adversary knows it: its very state."""

    def __init__(self, runner: Runner) -> None:
        self.runner = runner

    def starts(self) -> Law:
        """The parts that it may start with."""
        return self.runner.starts()

    def step(self, part: Any, request: Request, later: Context) -> tuple[Exact, Law]:
        """The expected cost, and the law of the next part."""
        return self.runner.step(part, request, later)

    def renamed(self, part: Any, permutation: Permutation) -> Any:
        """The part in new names."""
        return self.runner.renamed(part, permutation)

    def states(self, part: Any) -> Sequence[State]:
        """The states that the algorithm may be in."""
        return [part]


class HiddenState(SeenState):
    """The algorithm as an oblivious adversary knows it: a distribution over its states."""

    def starts(self) -> Law:
        return {distribution(self.runner.starts()): 1}

    def step(self, part: Distribution, request: Request, later: Context) -> tuple[Exact, Law]:
        cost, law = self.runner.step_from(part, request, later)
        return cost, {distribution(law): 1}

    def renamed(self, part: Distribution, permutation: Permutation) -> Distribution:
        return frozenset((self.runner.renamed(state, permutation), p) for state, p in part)

    def states(self, part: Distribution) -> Sequence[State]:
        return [state for state, _ in part]


class Payer(ABC):
    """Whoever pays the other half of the ratio."""

    start: Any

    @abstractmethod
    def moves(self, part: Any, request: Request, later: Context) -> Sequence[tuple[Exact, Any]]:
        """Each way to serve a request: what it costs, and the next part."""

    @abstractmethod
    def renamed(self, part: Any, permutation: Permutation) -> Any:
        """The part in new names."""


class OwnAnswers(Payer):
    """An adversary that answers online. Its part is its configuration."""

    def __init__(self, renamings: Renamings) -> None:
        self.renamings, self.side = renamings, renamings.rules.theirs
        self.start = self.side.initial

    def moves(self, part: Configuration, request: Request, later: Context) -> Sequence[tuple[Exact, Any]]:
        return self.side.options(part, request)

    def renamed(self, part: Configuration, permutation: Permutation) -> Configuration:
        return self.renamings.configuration(permutation, self.side, part)


class Optimum(Payer):
    """An adversary that pays the rise of the offline optimum. Its part is a work function."""

    def __init__(self, renamings: Renamings) -> None:
        self.renamings, self.rules = renamings, renamings.rules
        self.start = self.rules.first_work_function

    def moves(self, part: WorkFunction, request: Request, later: Context) -> Sequence[tuple[Exact, Any]]:
        return [self.rules.update(part, request, later, not self.rules.graph["partial"])]

    def renamed(self, part: WorkFunction, permutation: Permutation) -> WorkFunction:
        side = self.rules.theirs
        return frozenset((self.renamings.configuration(permutation, side, x), value) for x, value in part)


class Baseline(Payer):
    """Another online algorithm, whose coins nobody sees. Its part is a distribution over its states."""

    def __init__(self, runner: Runner) -> None:
        self.hidden = HiddenState(runner)
        (self.start,) = self.hidden.starts()

    def moves(self, part: Distribution, request: Request, later: Context) -> Sequence[tuple[Exact, Any]]:
        cost, (after,) = self.hidden.step(part, request, later)
        return [(cost, after)]

    def renamed(self, part: Distribution, permutation: Permutation) -> Distribution:
        return self.hidden.renamed(part, permutation)
