"""Running another algorithm in the mind."""

from games.core.coins import Coins
from games.core.game import Configuration, Game, Position, Request
from games.core.players import Algorithm, begin, fresh
from games.core.state.snapshot import holds


class Imagining(Algorithm, trusted=True):
    """Base of the algorithms that run `algorithm` in the mind, where its configuration is `imagined`."""

    algorithm: Algorithm
    imagined: Configuration
    _position: Position | None = None
    """Set only if `algorithm` keeps its view, which must then stay live. Otherwise `imagined` says it all."""

    def _start_imagined(self, algorithm: Algorithm, game: Game, coins: Coins | None) -> None:
        self.algorithm, self.imagined = fresh(algorithm, game), game.initial
        position = game.position(game.initial)
        begin(self.algorithm, position.view, coins)
        vars(self).pop("_position", None)
        if holds(self.algorithm, position.view):
            self._position = position

    def _serve_imagined(self, request: Request, coins: Coins) -> None:
        position = self._position or self.algorithm.game.position(self.imagined)
        position.serve(request, self.algorithm.serve(position.view, request, coins))
        self.imagined = position.configuration
