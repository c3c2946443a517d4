"""Request sequences with a predictor's predictions, for `replay`."""

from collections.abc import Sequence
from dataclasses import dataclass

from adversaries.predictors import measured_error, predictor_of
from algorithms.predictions.general import adapted, fits, forecast_of
from games.core.coins import SampledCoins
from games.core.described import name_of
from games.core.ending import has_final, hides, require_plain
from games.core.errors import InputError
from games.core.game import Game, Request
from games.core.players import Algorithm
from games.core.sequences import RequestArray
from games.forecast.game import Forecast


@dataclass(frozen=True)
class Predictions:
    """What a replay's predictions were."""

    predictor: str
    noise: float | None
    """σ, if they were drawn at random, anew for each trial."""
    error: float
    """The error of all of them together, η. With noise, its mean over the trials."""
    mean_error: float
    """η for one prediction."""


class PredictedTraces:
    """`game` may be a game or its `Forecast`. The traces are of the game itself."""

    def __init__(self, game: Game, predictor: object, traces: Sequence[RequestArray], seed: int) -> None:
        require_plain(game, "a replay with predictions")
        self._given = game
        self.forecast = forecast_of(game)
        self.plain, self.predictor = self.forecast.game, predictor_of(predictor)
        self._traces, self._seed = traces, seed
        self._first = self._drawn(0)

    @property
    def randomised(self) -> bool:
        """Whether each trial has other predictions."""
        return self.predictor.noise is not None

    def are_read_by(self, algorithm: Algorithm) -> bool:
        """Whether an algorithm plays with the predictions. One that could do either plays the given game."""
        if self._given is self.forecast:
            return adapted(self.forecast, algorithm) is algorithm
        return not fits(self.plain, algorithm)

    def of_trial(self, trial: int) -> list[Sequence[Request]]:
        """The traces with their predictions. All algorithms get the same."""
        return self._drawn(trial) if trial and self.randomised else self._first

    def summary(self, trials: int) -> Predictions:
        """The predictor and its measured error."""
        drawn = range(trials if self.randomised else 1)
        errors = [measured_error(self.forecast, each) for trial in drawn for each in self.of_trial(trial)]
        count = len(self._traces) if self.forecast.predicted.once else sum(map(len, self._traces))
        error = sum(errors) / len(drawn)
        return Predictions(
            predictor=self.predictor.name, noise=self.predictor.noise, error=error, mean_error=error / count
        )

    def _drawn(self, trial: int) -> list[Sequence[Request]]:
        sequences = []
        for index, trace in enumerate(self._traces):
            coins = SampledCoins(self._seed, trial, 1, index)
            sequences.append(self.predictor.attach(self.forecast, trace, coins))
            self.forecast.check_requests(sequences[-1])
        return sequences


def require_no_predictions(game: Game, algorithm: Algorithm) -> None:
    """Explain what is missing, if an algorithm needs the predictions that this game could have."""
    if hides(game) or has_final(game):  # such a game can have none
        return
    if not fits(game, algorithm) and hasattr(game, "predictable") and fits(Forecast(game), algorithm):
        raise InputError(
            f"{name_of(algorithm)} needs predictions: give a predictor (--predictor), such as perfect"
        )
