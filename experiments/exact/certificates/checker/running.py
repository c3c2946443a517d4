"""The checker's own way to run an algorithm on every outcome of its coins."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import Any, TypeAlias

from experiments.exact.certificates.check import Exact, require
from experiments.exact.certificates.checker.renamings import Permutation
from experiments.exact.certificates.checker.rules import amount
from experiments.exact.pages.equivariance import Equivariance
from experiments.exact.pages.labelled import LabelThawer, PageFreezer, label, page_numbers, relabel
from games.core.coins import Coins
from games.core.game import Answer, Configuration, Context, Game, Request
from games.core.numbers import Number, exact, tidy
from games.core.players import Algorithm, attributes, begin, fresh
from games.core.state.snapshot import Freezer, Thawer

State: TypeAlias = tuple[Any, Configuration]
"""The algorithm's frozen attributes, or a table's memory, and its configuration."""
Law: TypeAlias = dict[Any, Exact]
"""Each outcome with its probability, in the order in which the coins first lead there."""
Distribution: TypeAlias = frozenset[tuple[Any, Fraction]]


class _Script(Coins):
    """Coins that show the given sides, and then their first. They note which scripts are left to try."""

    def __init__(self, sides: list[int]) -> None:
        self.sides, self.done = sides, 0
        self.probability: Exact = 1
        self.untried: list[list[int]] = []

    def _uniform(self, n: int) -> int:
        return self._weighted([1] * n)

    def _weighted(self, weights: Sequence[Number]) -> int:
        if self.done == len(self.sides):
            require(self.done < 1_000, "the algorithm tosses coins without end")
            first, *others = (side for side, weight in enumerate(weights) if weight)
            self.untried += [[*self.sides, side] for side in reversed(others)]
            self.sides.append(first)
        side = self.sides[self.done]
        self.done += 1
        self.probability = tidy(self.probability * exact(weights[side]) / sum(map(exact, weights)))
        return side


def _every_outcome(run: Callable[[Coins], Any]) -> Iterator[tuple[Exact, Any]]:
    waiting: list[list[int]] = [[]]
    while waiting:
        coins = _Script(waiting.pop())
        result = run(coins)
        waiting += coins.untried
        yield coins.probability, result


def mean(results: Iterable[tuple[Exact, Exact, Any]]) -> tuple[Exact, Law]:
    """The expected cost and the law of results (probability, cost, outcome)."""
    total: Exact = 0
    law: Law = {}
    for probability, cost, outcome in results:
        total += probability * cost
        law[outcome] = law.get(outcome, 0) + probability
    return total, law


def distribution(law: Law) -> Distribution:
    """A law as a value. Its probabilities are fractions, as a bare int would pass for a page."""
    return frozenset((outcome, Fraction(probability)) for outcome, probability in law.items())


class Runner:
    """Runs an algorithm's own code."""

    freezer, thawer = Freezer, Thawer

    def __init__(self, game: Game, algorithm: Algorithm) -> None:
        self.game, self.algorithm = game, algorithm
        self._known_step, self._view = cache(self._step), cache(self._new_view)

    def starts(self) -> Law:
        """The states after `start`."""

        def run(coins: Coins) -> State:
            player, view = fresh(self.algorithm, self.game), self._new_view(self.game.initial)
            begin(player, view, coins)
            return self.freezer.of(player, view), self.game.initial

        _, law = mean((probability, 0, state) for probability, state in _every_outcome(run))
        return law

    def step(self, state: State, request: Request, later: Context) -> tuple[Exact, Law]:
        """The expected cost of a request, and the law of the next state. `later` is the next context."""
        return self._known_step(state, request)

    def step_from(
        self, states: Iterable[tuple[State, Exact]], request: Request, later: Context
    ) -> tuple[Exact, Law]:
        """The same from states that have these probabilities."""
        steps = [(weight, *self.step(state, request, later)) for state, weight in states]
        return mean((weight * p, cost, after) for weight, cost, law in steps for after, p in law.items())

    def renamed(self, state: State, permutation: Permutation) -> State:
        """The state in new names."""
        raise NotImplementedError("only pages and tables are renamed")

    def shown(self, state: State) -> dict[str, Any]:
        """The attributes in a state."""
        return attributes(self.thawer.player(self.algorithm, self.game, state[0], None, None))

    def _new_view(self, configuration: Configuration) -> Any:
        return self.game.position(configuration).view

    def _answer(self, player: Algorithm, view: Any, request: Request, coins: Coins) -> Answer:
        return player.serve(view, request, coins)

    def _step(self, state: State, request: Request) -> tuple[Exact, Law]:
        frozen, where = state

        def run(coins: Coins) -> tuple[Exact, State]:
            view = self._view(where)
            player = self.thawer.player(self.algorithm, self.game, frozen, view, coins)
            after, cost = self.game.move(where, request, self._answer(player, view, request, coins))  # [A1]
            return amount(cost), (self.freezer.of(player, view), after)

        return mean((probability, cost, after) for probability, (cost, after) in _every_outcome(run))


class PageRunner(Runner):
    """In its states every bare int is a page. Each step must be the same under every renaming of them."""

    freezer, thawer = PageFreezer, LabelThawer

    def __init__(self, game: Game, algorithm: Algorithm) -> None:
        super().__init__(game, algorithm)
        self.equivariance = Equivariance(game, algorithm)

    def renamed(self, state: State, permutation: Permutation) -> State:
        renamed: State = relabel(state, permutation)
        return renamed

    def _new_view(self, configuration: Configuration) -> Any:
        return super()._new_view(frozenset(map(label, configuration)))

    def _answer(self, player: Algorithm, view: Any, request: Request, coins: Coins) -> Answer:
        return page_numbers(player.serve(view, label(request), coins))

    def _step(self, state: State, request: Request) -> tuple[Exact, Law]:
        cost, law = super()._step(state, request)
        self.equivariance.require(state, request, (cost, law))  # [A2]
        # The solver relies on that proof too, so one renaming is also tried here by other code.
        # The mirror moves the request and every cached page.
        count = 2 * (max([request, *state[1]]) + 1) if self.game.requests is None else len(self.game.requests)
        mirror = range(count - 1, -1, -1)
        mirrored = super()._step(relabel(state, mirror), mirror[request])
        require(
            mirrored == (cost, {relabel(after, mirror): p for after, p in law.items()}),
            "it relies on symmetry, but the algorithm treats some pages differently from others",
        )
        return cost, law
