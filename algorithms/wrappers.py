"""Algorithms made from other algorithms."""

from typing import Any, ClassVar

from algorithms.imagining import Imagining
from games.core.coins import Coins
from games.core.cover import CoverGame
from games.core.ending import require_plain
from games.core.game import Answer, Configuration, Game, Request
from games.core.players import Algorithm, require
from games.paging.game import Paging


class Lazy(Imagining, trusted=True):
    """Run `algorithm` in the mind, and make one of its moves only when a request is uncovered.

    On every sequence, and for every outcome of the coins, this costs at most what `algorithm` does.
    """

    plays: ClassVar[type] = CoverGame

    def __init__(self, algorithm: Algorithm) -> None:
        self.algorithm = algorithm

    def _imagined_game(self, game: Any) -> Game:
        imagined: Game = game
        return imagined

    def fit(self, game: Game) -> None:
        require_plain(game, type(self).__name__)
        require(self._imagined_game(game), self.algorithm)

    def start(self, configuration: Configuration, coins: Coins | None = None) -> None:
        self._start_imagined(self.algorithm, self._imagined_game(self.game), coins)

    def serve(self, configuration: Configuration, request: Request, coins: Coins) -> Answer:
        self._serve_imagined(request, coins)
        return self.game.follow(configuration, request, self.game.configuration(self.imagined))


class OnStar(Lazy, trusted=True):
    """A k-server algorithm as a weighted paging algorithm, by way of `Paging.as_k_server`."""

    plays = Paging

    def _imagined_game(self, game: Paging) -> Game:
        return Paging.as_k_server(game)
