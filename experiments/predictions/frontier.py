"""The best consistency for each robustness: `solve_game`, on the game that weighs wrong predictions.

In `WeightedForecast(game, c, R)` the best ratio is at most c just if some algorithm is c-consistent and
R-robust. What remains is to find the least such c.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from algorithms.predictions.general import adapted
from experiments.exact.best import solve_game
from experiments.exact.lazy import later
from experiments.exact.limits import UNLIMITED, Clock, Unfinished
from experiments.exact.notation import text
from experiments.exact.players.adversaries import ComputedOblivious
from experiments.exact.players.table import TableAlgorithm
from experiments.exact.solution import Solution
from experiments.exact.solve import solve
from experiments.exact.solvers.linear_equations import eliminate
from experiments.predictions.tradeoff import cells, solvable, solve_when_right
from games.core.errors import InputError, LimitError
from games.core.game import Game
from games.core.io.storage import JsonObject
from games.core.io.tables import Table, Tabular
from games.core.numbers import Number, Rational, exact, positive, show
from games.core.players import ADAPTIVE_OFFLINE, OBLIVIOUS, Algorithm
from games.core.progress import checkpoint
from games.forecast.game import Forecast
from games.forecast.weighted import RIGHT, WRONG, WeightedForecast

_MOST_POINTS = 12


@dataclass(frozen=True)
class FrontierPoint(Solution):
    """A `Solution` whose ratio is the best consistency of any algorithm with at most this robustness."""

    robustness: Number = math.inf

    def table(self) -> Table:
        kind = "deterministic" if self.against == ADAPTIVE_OFFLINE else "randomised"
        title = (
            f"The best {kind} algorithm with robustness at most {self.robustness}, against {self.against} "
            f"on {self.game!r}"
        )
        rows = [["best consistency", *cells(self)]]
        return Table(["quantity", "value", "decimal", "kind"], rows, title, self._remarks())

    def to_dict(self) -> JsonObject:
        data = super().to_dict()
        return data | {"consistency": data["ratio"], "robustness": text(self.robustness)}


@dataclass(frozen=True)
class Frontier(Tabular):
    """The best consistency as a function of the robustness. Points are solved when they are asked for."""

    game: Forecast
    against: str
    options: Mapping[str, Any] = field(repr=False)
    _points: dict[Number, FrontierPoint] = field(default_factory=dict, repr=False)

    @property
    def deterministic(self) -> bool:
        """Whether coins are of no use, as against adaptive offline."""
        return self.against == ADAPTIVE_OFFLINE

    @property
    def least_robustness(self) -> Number:
        """The best ratio of the game without predictions, which no algorithm's robustness is below.

        Raises LimitError if it is only bounded.
        """
        return _ratio(self._without_predictions)

    @property
    def least_consistency(self) -> Number:
        """The best consistency of all. Raises LimitError if it is only bounded."""
        return _ratio(self.at(math.inf))

    def at(self, robustness: Number | str) -> FrontierPoint:
        """The best consistency with at most this robustness, with such an algorithm and a certificate.

        At a limit it has bounds instead.
        """
        limit = math.inf if robustness in (math.inf, "inf") else exact(positive(robustness, "the robustness"))
        if limit not in self._points:
            with self._clock().shared():
                self._points[limit] = self._solved(limit)
        return self._points[limit]

    def points(self, robustnesses: Iterable[Number | str] | None = None) -> list[FrontierPoint]:
        """The points at these robustnesses. By default some, from the least until more is of no use."""
        with self._clock().shared():
            if robustnesses is not None:
                return sorted(map(self.at, robustnesses), key=lambda point: point.robustness)
            found = [self.at(self._without_predictions.upper)]
            least = self.at(math.inf).lower
            while found[-1].ratio is not None and found[-1].ratio > least and len(found) < _MOST_POINTS:
                found.append(self.at(_next_round(found[-1].robustness)))
            return found

    def table(self, robustnesses: Iterable[Number | str] | None = None) -> Table:
        points = self.points(robustnesses)
        rows = [[p.robustness, show(float(p.robustness)), *cells(p)] for p in points]
        notes = [f"Not solved exactly: {point.stopped}." for point in points if point.stopped][:1]
        notes += filter(None, ["Both ratios are strict.", self.game._scope])
        kind = "deterministic" if self.deterministic else "randomised"
        title = f"The best {kind} algorithms against {self.against} on {self.game!r}"
        columns = ["robustness", "decimal", "best consistency", "decimal", "kind"]
        return Table(columns, rows, title, notes)

    def to_dict(self, robustnesses: Iterable[Number | str] | None = None) -> JsonObject:
        """JSON data, with exact numbers as text."""
        points = [point.to_dict() for point in self.points(robustnesses)]
        return {"game": repr(self.game), "against": self.against, "points": points}

    def _clock(self) -> Clock:
        return Clock(self.options.get("time_limit"))

    def _solve(self, game: Game) -> Solution:
        return solve_game(game, self.against, strict=True, **self.options)

    @cached_property
    def _without_predictions(self) -> Solution:
        with self._clock().shared(0.5):
            return self._solve(self.game.game)

    def _solved(self, robustness: Number) -> FrontierPoint:
        if robustness == math.inf:
            return self._point(
                solve_when_right(self.game, self._solve), robustness, "Any robustness is allowed."
            )
        if robustness < (least := self._without_predictions.lower):
            bound = "" if self._without_predictions.ratio else "at least "
            raise InputError(
                f"no algorithm has a robustness of {robustness} against {self.against} on {self.game!r}: "
                f"the least is {bound}{least} = {show(float(least))}, the best ratio without predictions"
            )
        search = _Search(self, Fraction(robustness))
        try:
            solution = search.by_bisection() if self.deterministic else search.by_cuts()
        except Unfinished as reason:
            return search.bounds(str(reason))
        if self.deterministic:
            proved = "every algorithm with a smaller consistency has a larger robustness"
        else:
            proved = "no algorithm is better in both"
        note = f"The certificate proves that the algorithm has both numbers, and that {proved}."
        return self._point(solution, robustness, note)

    def _playable(self, solution: Solution) -> Algorithm | None:
        """The algorithm of a derived game, for the game itself."""
        table = solution.algorithm
        if table is None and solution.ratio is not None:
            raise InputError(f"no algorithm has a finite strict ratio in {solution.game!r}")
        if not isinstance(table, TableAlgorithm):
            return table
        return TableAlgorithm(self.game, table.rules, "the best algorithm", table.renamings, table.imagined)

    def _point(self, solution: Solution, robustness: Number, note: str) -> FrontierPoint:
        return FrontierPoint(
            game=self.game,
            algorithm=self._playable(solution),
            against=self.against,
            strict=True,
            lower=solution.lower,
            upper=solution.upper,
            adversary=None,
            certificate=later(lambda: solution.certificate),
            states=solution.states,
            notes=tuple(filter(None, [note, self.game._scope])),
            stopped=solution.stopped,
            best_possible=True,
            robustness=robustness,
        )


class _Search:
    """The search for the best consistency at one robustness. It lies between `low` and `high` all along."""

    def __init__(self, frontier: Frontier, robustness: Fraction) -> None:
        self.frontier, self.game, self.robustness = frontier, frontier.game, robustness
        self.low = frontier.at(math.inf).lower
        self.high: Number = math.inf
        self.algorithm: Algorithm | None = None
        ignoring = frontier._without_predictions
        if ignoring.algorithm and ignoring.upper <= robustness:
            self.high, self.algorithm = ignoring.upper, adapted(self.game, ignoring.algorithm)

    def by_cuts(self) -> Solution:
        """Newton's method from below. The frontier is convex, and made of finitely many straight pieces.

        An adversary that beats the trial c leaves every algorithm the same expected amount or worse. That
        is a linear condition on consistency and robustness, and the least c that meets it is the next trial.
        """
        robustness = self.robustness
        while True:
            consistency = Fraction(self.low)
            solution = self._exactly(consistency)
            if solution.lower == consistency:
                return solution
            assert solution.lower > consistency, "each trial is a lower bound"
            assert isinstance(solution.adversary, ComputedOblivious)
            optima, ratio = _expected_optima(solution.adversary), Fraction(solution.lower)
            if self.game.maximise:
                profit = (optima[RIGHT] + optima[WRONG] * consistency / robustness) / ratio
                self.low = optima[RIGHT] / (profit - optima[WRONG] / robustness)
            else:
                cost = (optima[RIGHT] + optima[WRONG] * robustness / consistency) * ratio
                self.low = (cost - optima[WRONG] * robustness) / optima[RIGHT]

    def by_bisection(self) -> Solution:
        """Only the best consistency is the ratio of its own game, so trials alternate between the middle
        of the bounds and the consistency of the best algorithm so far."""
        trial, high = Fraction(self.low), self.robustness
        while True:
            solution = self._exactly(trial)
            if solution.lower == trial:
                return solution
            halved = trial < high
            if solution.lower > trial:
                self.low = trial
            elif table := self.frontier._playable(solution):
                consistency = solve(self.game.right, table, max_values=UNLIMITED.values)
                high = Fraction(min(trial, consistency.upper))
                self.high, self.algorithm = high, table
            trial = high if halved else (Fraction(self.low) + high) / 2

    def _exactly(self, consistency: Fraction) -> Solution:
        """The best ratio of the weighted game. Raises Unfinished if it is out of reach."""
        frontier, ends = self.frontier, (self.frontier._without_predictions, self.frontier.at(math.inf))
        for end in ends:
            if end.ratio is None:
                raise Unfinished(end.stopped)
        with frontier._clock().running():
            checkpoint("weighing the predictions", 0)
            game = WeightedForecast(self.game, consistency, self.robustness, frontier.deterministic)
        solution = frontier._solve(game)
        if solution.ratio is None:
            raise Unfinished(solution.stopped)
        return solution

    def bounds(self, stopped: str) -> FrontierPoint:
        """The point as far as it is known."""
        note = "Each bound follows from the exact ratios of several games, and so has no certificate."
        return FrontierPoint(
            game=self.game,
            algorithm=self.algorithm,
            against=self.frontier.against,
            strict=True,
            lower=self.low,
            upper=self.high,
            adversary=None,
            notes=tuple(filter(None, [note, self.game._scope])),
            stopped=None if self.low == self.high else stopped,
            best_possible=True,
            robustness=self.robustness,
        )


def _ratio(solution: Solution) -> Number:
    if solution.ratio is None:
        raise LimitError(
            f"the best ratio of {solution.game!r} is only known to lie between {solution.lower} and "
            f"{solution.upper}: {solution.stopped}"
        )
    return solution.ratio


def _expected_optima(adversary: ComputedOblivious) -> dict[str, Fraction]:
    """For each verdict, the adversary's expected optimum, counting the other verdict's sequences as 0."""
    nodes = adversary.plan.nodes
    transitions = {
        node: [(exact(stride.weight) / exact(sum(s.weight for s in strides)), stride) for stride in strides]
        for node, strides in nodes.items()
    }
    # A node is visited as often as the others lead to it, and the first once more.
    arrivals: dict[int, dict[int, Rational]] = {node: {node: 1} for node in nodes}
    for node, strides in transitions.items():
        for probability, stride in strides:
            if stride.request is not None:
                arrivals[stride.node][node] = arrivals[stride.node].get(node, 0) - probability
    visits = eliminate((terms, int(node == adversary.plan.first)) for node, terms in arrivals.items())
    assert visits is not None, "an adversary that beats a finite ratio ends its sequences"
    optima: dict[str, Fraction] = defaultdict(Fraction)
    for node, strides in transitions.items():
        for probability, stride in strides:
            if stride.request is not None and stride.request[0] is None and node != adversary.plan.first:
                verdict, optimum = stride.request[1]
                optima[verdict] += visits.get(node, 0) * probability * optimum
    return optima


def _next_round(robustness: Number) -> Fraction:
    """A round number that is some 20 to 50% larger."""
    step = Fraction(2) ** (math.floor(math.log2(robustness)) - 2)
    return math.ceil(Fraction(robustness) * Fraction(6, 5) / step) * step


def frontier(game: Game, against: str = OBLIVIOUS, **options: Any) -> Frontier:
    """The best trade-off between consistency and robustness, in a game with one prediction before play.

    Args:
        against: "oblivious" for randomised algorithms, or "adaptive-offline" for deterministic ones.
        options: the limits of `solve_game`. A `time_limit` is for each call of `at` or `points`, and the
            others are for each of the few games that a point takes.

    >>> from games import Forecast, SkiRental
    >>> frontier(Forecast(SkiRental(1, 4))).at(2).ratio
    Fraction(11, 9)
    """
    forecast = solvable(game)
    if against not in (OBLIVIOUS, ADAPTIVE_OFFLINE):
        raise InputError(
            f"a frontier is taken against {OBLIVIOUS}, for randomised algorithms, or against "
            f"{ADAPTIVE_OFFLINE}, for deterministic ones, and not against {against}"
        )
    if not forecast.predicted.once or not forecast.strict:
        raise InputError(
            f"a frontier needs strict ratios and one prediction before play, which {forecast!r} does not "
            "have. Where an additive constant is allowed, see `tradeoff` of UntilWrong."
        )
    return Frontier(game=forecast, against=against, options=options)
