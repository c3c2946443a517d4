"""The adaptive lower-bound constructions for both games that cover requests: paging and k-server."""

from collections.abc import Sequence

from adversaries.classes import AdaptiveOffline, AdaptiveOnline
from games.core.coins import SampledCoins
from games.core.cover import CoverGame
from games.core.errors import InputError
from games.core.game import Answer, Configuration, Request
from games.core.numbers import Number
from games.referee.adaptive import View


class Cruel(AdaptiveOffline, trusted=True):
    """On k + 1 pages or points, always request the first that the algorithm lacks: the k lower bound.

    In an access graph it walks to the nearest such page, and under a working-set bound it repeats the last
    request until that page is allowed.
    """

    game: CoverGame
    plays = CoverGame
    endless = True

    def fit(self, game: CoverGame) -> None:
        game.spare_points(game.k + 1, self)

    def start(self, view: View, coins: SampledCoins) -> None:
        self.points = self.game.spare_points(self.game.k + 1, self)

    def request(self, view: View, coins: SampledCoins) -> Request:
        return self.game.towards(view.context, self.game.uncovered(view.configuration, self.points))

    def _chased(self) -> Sequence[Request] | None:
        return (
            None
            if self.game.restricted or self.game.horizon is not None
            else self.game.spare_points(self.game.k + 1, self)
        )


class Shadows(AdaptiveOnline, trusted=True):
    """Cruel's requests, answered as one of B_1..B_k, drawn uniformly (Manasse, McGeoch and Sleator, 1990).

    Each B_i lacks another of the k + 1 points, and serves it from the previous request. Together they pay
    the algorithm's cost less one move, so no algorithm beats k against adaptive online. An algorithm that is
    not lazy is played as its lazy version.

    After a match, `match.adversary.costs[i]` is what B_(i+1) paid, `holes[i]` the point it lacks, and
    `chosen` the index that was drawn.
    """

    game: CoverGame
    plays = CoverGame
    endless = True

    def fit(self, game: CoverGame) -> None:
        game.spare_points(game.k + 1, self)
        if game.restricted or game.adversary_side is not game:
            raise InputError(
                f"Shadows needs free requests and as many pages as the algorithm, unlike {game!r}"
            )

    def start(self, view: View, coins: SampledCoins) -> None:
        self.points = self.game.spare_points(self.game.k + 1, self)
        self.chosen = coins.choice(range(self.game.k))
        self.costs: list[Number] = [0] * self.game.k
        self.holes: list[Request] = []
        self.lazy = self.game.initial

    def request(self, view: View, coins: SampledCoins) -> Request:
        game, previous = self.game, view.last_request
        if view.steps:
            answer = game.follow(self.lazy, previous, game.configuration(view.configuration))
            self.lazy, _ = game.move(self.lazy, previous, answer)
        request = next(game.uncovered(self.lazy, self.points))
        if view.steps:
            mover = self.holes.index(request)
            self.holes[mover] = previous
            self.costs[mover] += game.move_cost(previous, request)
        else:
            self.holes = [point for point in self.points if point != request]
        return request

    def answer(self, configuration: Configuration, request: Request, coins: SampledCoins) -> Answer:
        if request in configuration:
            return ()
        hole = self.holes[self.chosen]
        shadow = self.game.configuration(point for point in self.points if point != hole)
        return self.game.follow(configuration, request, shadow)
