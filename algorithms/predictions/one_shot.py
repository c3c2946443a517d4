"""The published rules for ski rental and price search with a prediction. b is the price over the rent."""

import math
from fractions import Fraction
from typing import Any

from algorithms.predictions.general import Advised
from algorithms.price_search import ReservationPrice
from algorithms.ski_rental import BuyOnDay, RentalPolicy
from games.core.coins import Coins
from games.core.errors import InputError
from games.core.numbers import Number, exact, positive
from games.core.players import Algorithm
from games.forecast.game import Forecast
from games.price_search import PriceSearch
from games.ski_rental import SkiRental


class _CautiousRental(Advised, trusted=True):
    """`caution` is the papers' λ in (0, 1]. The smaller it is, the more the prediction is trusted."""

    forecasts = SkiRental

    def __init__(self, caution: Number | str = "1/2") -> None:
        self.caution = exact(positive(caution, "the caution λ"))
        if self.caution > 1:
            raise InputError(f"the caution λ must be at most 1, not {self.caution}")

    def fit(self, game: Forecast) -> None:
        super().fit(game)
        values = game.predicted.values or ()
        if len(values) < _days(game.game):  # the last prediction would stand for seasons on both sides of b
            raise InputError(f"{self!r} must be told whether the season reaches b, which {game!r} hides")


def _days(game: Any) -> Fraction:
    return exact(game.price) / exact(game.rent)


class PredictedRental(_CautiousRental, trusted=True):
    """Buy on day ⌈λb⌉ if the predicted season is at least b, else on ⌈b/λ⌉ (Purohit et al., 2018).

    Its consistency is at most 1 + λ, and its robustness at most 1 + 1/λ.
    """

    def choose(self, prediction: Number) -> Algorithm:
        b = _days(self.game.game)
        return BuyOnDay(math.ceil(self.caution * b if prediction >= b else b / self.caution))


class RandomisedPredictedRental(_CautiousRental, trusted=True):
    """Buy on day j ≤ m with weight (1 − 1/b)^(m−j), for m = ⌊λb⌋ or ⌈b/λ⌉ (Purohit et al., 2018).

    The first m is for a predicted season of at least b. For λ > 1/b its robustness is at most
    (1 + 1/b)/(1 − e^−(λ − 1/b)).
    """

    def fit(self, game: Forecast) -> None:
        super().fit(game)
        if self.caution * _days(game.game) < 1:
            raise InputError(f"{self!r} needs λ ≥ 1/b = {1 / _days(game.game)}, or it has no day to buy on")

    def choose(self, prediction: Number) -> Algorithm:
        b = _days(self.game.game)
        return _BuyByDay(math.floor(self.caution * b) if prediction >= b else math.ceil(b / self.caution))


class _BuyByDay(RentalPolicy, trusted=True):
    def __init__(self, last: int) -> None:
        self.last = last

    def buying_day(self, coins: Coins) -> int:
        days, decay = range(1, self.last + 1), 1 - 1 / _days(self.game)
        return coins.choice(days, [decay ** (self.last - day) for day in days])


class PredictedReservation(Advised, trusted=True):
    """A reservation price that follows the predicted best price, as far as is safe (Sun et al., 2021).

    For a robustness γ between √φ and φ its consistency is η = φ/γ, which no deterministic rule beats.
    """

    forecasts = PriceSearch

    def __init__(self, robustness: Number | str) -> None:
        self.robustness = exact(positive(robustness, "the robustness"))

    def fit(self, game: Any) -> None:
        super().fit(game)
        fluctuation = exact(game.game.high) / exact(game.game.low)
        if not self.robustness <= fluctuation <= self.robustness**2:
            raise InputError(
                f"the robustness must lie between √φ and φ = {fluctuation}, not {self.robustness}"
            )

    def choose(self, prediction: Number) -> Algorithm:
        game: Any = self.game.game
        low, robustness = exact(game.low), self.robustness
        consistency = exact(game.high) / low / robustness
        if prediction < low * consistency:
            return ReservationPrice(low * consistency)
        if prediction >= low * robustness:
            return ReservationPrice(low * robustness)
        caution = (consistency - 1) / (robustness - 1)
        return ReservationPrice(caution * low * robustness + (1 - caution) * exact(prediction) / consistency)
