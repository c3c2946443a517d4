"""The lower bounds for page migration. Both use the page's first point and the one nearest to it."""

from fractions import Fraction

from adversaries.classes import AdaptiveOffline
from adversaries.markov import Chain, Markov
from games.core.coins import SampledCoins
from games.core.errors import InputError
from games.core.game import Request
from games.page_migration import PageMigration
from games.referee.adaptive import View


def _two_points(game: PageMigration, player: object) -> tuple[Request, Request]:
    first, *others = game.metric.points
    if not others:
        raise InputError(f"{player!r} needs two points, and {game!r} has one")
    return first, min(others, key=lambda point: game.metric.distance(first, point))


class AwayFromPage(AdaptiveOffline, trusted=True):
    """Of two points, request the one further from the page: the deterministic bound 3 (Black and Sleator)."""

    game: PageMigration
    plays = PageMigration
    endless = True

    def fit(self, game: PageMigration) -> None:
        _two_points(game, self)

    def start(self, view: View, coins: SampledCoins) -> None:
        self.points = _two_points(self.game, self)

    def request(self, view: View, coins: SampledCoins) -> Request:
        return max(self.points, key=lambda point: self.game.metric.distance(view.configuration, point))


class StickyRequests(Markov, trusted=True):
    """Yao's distribution for page migration: change between two points with probability 1/(2D + 2).

    To follow the requests then costs as much as to stay, and the bound is 2 + 1/(2D).
    """

    plays = PageMigration

    def fit(self, game: PageMigration) -> None:
        _two_points(game, self)

    def chain(self, game: PageMigration) -> Chain:
        change = Fraction(1, 2 * game.size + 2)
        rows = [{0: 1 - change, 1: change}, {0: change, 1: 1 - change}]
        return Chain(_two_points(game, self), rows[0], rows)
