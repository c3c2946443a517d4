"""Ways to use predictions, or to do without them, in any game."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar

from games.core.coins import Coins, SampledCoins
from games.core.described import name_of
from games.core.errors import InputError
from games.core.game import Answer, Configuration, Game, Request
from games.core.players import Algorithm, begin, defines, fresh, require
from games.core.predictable import Prediction
from games.forecast.game import Forecast
from games.forecast.sequences import Predicted

if TYPE_CHECKING:
    from algorithms.paging.kernels.tape import Result


class ForecastAlgorithm(Algorithm, trusted=True):
    """An algorithm for `Forecast(game)`, where the game is of the kind `forecasts`."""

    game: Forecast
    plays = Forecast
    forecasts: ClassVar[type] = Game

    def fit(self, game: Forecast) -> None:
        if not isinstance(game.game, self.forecasts):
            raise InputError(f"{name_of(self)} plays Forecast({self.forecasts.__name__}(...)), not {game!r}")


class Advised(ForecastAlgorithm, trusted=True):
    """For one prediction before play: choose by it an algorithm of the game itself, and then run that."""

    chosen: Algorithm | None = None

    @abstractmethod
    def choose(self, prediction: Prediction) -> Algorithm:
        """The algorithm to run. The game without predictions is `self.game.game`."""

    def fit(self, game: Forecast) -> None:
        super().fit(game)
        if not game.predicted.once:
            raise InputError(f"{name_of(self)} takes one prediction before play, and {game!r} has many")

    def serve(self, configuration: Configuration, request: Request, coins: Coins) -> Answer:
        own, prediction = request
        if self.chosen is None:
            prototype = self.choose(prediction)
            require(self.game.game, prototype)
            self.chosen = fresh(prototype, self.game.game)
            begin(self.chosen, configuration, coins)
        return None if own is None else self.chosen.serve(configuration, own, coins)


class Ignoring(ForecastAlgorithm, trusted=True):
    """Run an algorithm of the game itself, which never sees the predictions."""

    def __init__(self, algorithm: Algorithm) -> None:
        self.algorithm = algorithm

    def fit(self, game: Forecast) -> None:
        require(game.game, self.algorithm)

    def start(self, configuration: Configuration, coins: Coins | None = None) -> None:
        self.algorithm = fresh(self.algorithm, self.game.game)
        begin(self.algorithm, configuration, coins)

    def serve(self, configuration: Configuration, request: Request, coins: Coins) -> Answer:
        own, _ = request
        return None if own is None else self.algorithm.serve(configuration, own, coins)

    def _kernel(self, game: Forecast, source: object, coins: SampledCoins, cuts: Sequence[int]) -> "Result":
        has_kernel = defines(self.algorithm, Algorithm._kernel)
        if not has_kernel or type(game) is not Forecast or not isinstance(source, Predicted):
            return None
        played = self.algorithm._kernel(game.game, source.requests, coins, cuts)
        if played is None:
            return None
        _, costs = played
        return source, costs


def forecast_of(game: Game) -> Forecast:
    """The game with predictions, unless it has them."""
    return game if isinstance(game, Forecast) else Forecast(game)


def fits(game: Game, algorithm: Algorithm) -> bool:
    """Whether an algorithm can play a game as it is."""
    try:
        require(game, algorithm)
    except InputError:
        return False
    return True


def adapted(game: Game, algorithm: Algorithm) -> Algorithm:
    """The algorithm, made to ignore the game's predictions if it is written for the game without them."""
    if isinstance(game, Forecast) and not fits(game, algorithm) and fits(game.game, algorithm):
        return Ignoring(algorithm)
    return algorithm
