"""Predictors of each request's next arrival, and the adversary that adds predictions to another's requests.

Times count from 1, and a page that never comes again arrives at the length plus 1.
"""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from typing import Any, NoReturn

import numpy as np

from adversaries.classes import Oblivious
from games.core.coins import SampledCoins
from games.core.described import name_of
from games.core.errors import InputError, unknown
from games.core.game import Request
from games.core.io.call_syntax import arguments, split_call
from games.core.jit.compiled import kernel
from games.core.numbers import Number, number, show, whole
from games.core.players import fresh, require
from games.core.predictable import Prediction
from games.core.progress import checkpoint
from games.core.sequences import Array, RequestArray
from games.forecast.game import Forecast
from games.forecast.sequences import Predicted
from games.paging.arrivals import NextArrivals
from games.referee.loop import MAX_OPEN_ENDED, MAX_STEPS
from games.referee.run import private_runs
from games.referee.streams import take

# The weights of all greater ages sum to less than 10⁻¹³ of the present request's.
_PLECO_AGES = 16_384
_STRETCH = 1 << 14


class Predictor(ABC):
    """Gives the predictions for a whole sequence. `name` is how it is written."""

    name: str
    noise: float | None = None
    """σ, if its predictions are drawn at random."""

    @abstractmethod
    def predict(
        self, game: Forecast, requests: RequestArray, coins: SampledCoins
    ) -> Prediction | Iterable[Prediction]:
        """What `Forecast.sequence` takes."""

    def attach(self, game: Forecast, requests: RequestArray, coins: SampledCoins) -> Sequence[Request]:
        """The requests with their predictions."""
        return game.sequence(requests, self.predict(game, requests, coins))


class _Perfect(Predictor):
    name = "perfect"

    def predict(
        self, game: Forecast, requests: RequestArray, coins: SampledCoins
    ) -> Prediction | Iterable[Prediction]:
        return game.predicted.right(requests)


class Given(Predictor):
    """Predictions that were made elsewhere."""

    def __init__(self, predictions: Any, name: str | None = None) -> None:
        self._predictions = list(predictions) if isinstance(predictions, Iterator) else predictions
        self.name = name or ("given" if isinstance(predictions, Iterable) else str(predictions))

    def predict(
        self, game: Forecast, requests: RequestArray, coins: SampledCoins
    ) -> Prediction | Iterable[Prediction]:
        return self._predictions


class _Function(Predictor):
    """A user's function of the requests so far. It is called in order, and is never shown a later one."""

    def __init__(self, function: Callable[[list[Request]], Prediction]) -> None:
        self._function, self.name = function, getattr(function, "__name__", type(function).__name__)

    def predict(
        self, game: Forecast, requests: RequestArray, coins: SampledCoins
    ) -> Prediction | Iterable[Prediction]:
        function = copy.deepcopy(self._function)  # an object that learns starts each sequence anew
        if game.predicted.once:
            return function([])
        past, predictions = [], []
        for request in requests:
            past.append(request)
            predictions.append(function(past))
            if len(past) % _STRETCH == 0:
                checkpoint("predicting", len(past), len(requests))
        return predictions


class _OfArrivals(Predictor):
    @abstractmethod
    def arrivals(self, requests: RequestArray, coins: SampledCoins) -> Array:
        """A predicted time for each request."""

    def predict(self, game: Forecast, requests: RequestArray, coins: SampledCoins) -> Array:
        if not isinstance(game.predicted, NextArrivals):
            raise InputError(f"{self.name} predicts the times of next arrivals, which {game!r} does not take")
        return self.arrivals(requests, coins)


class _Noisy(_OfArrivals):
    """The truth plus e^(σZ) for a standard normal Z, as in Lykouris and Vassilvitskii's experiments."""

    def __init__(self, sigma: Number | str) -> None:
        self.noise: float = float(number(sigma, "the noise σ"))
        if self.noise < 0:
            raise InputError(f"the noise σ must be at least 0, not {sigma}")
        self.name = f"noisy({show(self.noise)})"

    def arrivals(self, requests: RequestArray, coins: SampledCoins) -> Array:
        return NextArrivals().right(requests) + coins.generator.lognormal(0, self.noise, len(requests))


class _Lru(_OfArrivals):
    """−t, so that the least recently used page seems furthest."""

    name = "lru"

    def arrivals(self, requests: RequestArray, coins: SampledCoins) -> Array:
        return -_times(requests)


class _Popu(_OfArrivals):
    """t + t/count: a page keeps the share of the requests that it has had."""

    name = "popu"

    def arrivals(self, requests: RequestArray, coins: SampledCoins) -> Array:
        counts = _counts.for_work(len(requests))(requests.codes, len(requests.labels))
        times: Array = _times(requests) + _times(requests) / counts
        return times


class _Pleco(_OfArrivals):
    """t − 1 + 1/p, where p is the page's share of weights that fall with age (Anderson et al., 2014)."""

    name = "pleco"

    def arrivals(self, requests: RequestArray, coins: SampledCoins) -> Array:
        length, ages = len(requests), np.arange(1, _PLECO_AGES + 1)
        weights = (ages + 10.0) ** -1.8 * np.exp(-ages / 670)
        by_page = np.argsort(requests.codes, kind="stable")
        pages, own = requests.codes[by_page], np.empty(length)
        add_up = _own_weights.for_work(length * min(length / 8, 100))
        for start in range(0, length, _STRETCH):
            checkpoint("predicting", start, length)
            add_up(by_page, pages, weights, own, start, min(start + _STRETCH, length))
        everything = np.cumsum(weights)[np.minimum(np.arange(length), _PLECO_AGES - 1)]
        times: Array = _times(requests) - 1 + everything / own
        return times


def _times(requests: RequestArray) -> Array:
    return np.arange(1.0, len(requests) + 1)


@kernel()
def _counts(codes: Array, distinct: int) -> Array:
    """How often each request's page has come, that request included."""
    so_far, counts = np.zeros(distinct, dtype=np.int32), np.empty(len(codes), dtype=np.int32)
    for time, page in enumerate(codes):
        so_far[page] += 1
        counts[time] = so_far[page]
    return counts


@kernel()
def _own_weights(times: Array, pages: Array, weights: Array, own: Array, start: int, stop: int) -> None:
    """The summed weights of each request's page. Requests are sorted by page, and then by time."""
    for last in range(start, stop):
        total, earlier = 0.0, last
        while earlier >= 0 and pages[earlier] == pages[last] and times[last] - times[earlier] < len(weights):
            total += weights[times[last] - times[earlier]]
            earlier -= 1
        own[times[last]] = total


_NAMED: dict[str, Callable[[], Predictor]] = {
    "perfect": _Perfect,
    "lru": _Lru,
    "popu": _Popu,
    "pleco": _Pleco,
}


def predictor_of(given: object) -> Predictor:
    """A predictor from its name, a function of the requests so far, or the predictions themselves."""
    if isinstance(given, Predictor):
        return given
    if callable(given):
        return _Function(given)
    if not isinstance(given, str):
        return Given(given)
    name, inside = split_call(given)
    if name.lower() == "noisy":
        positional, keywords = arguments(inside)
        if len(positional) != 1 or keywords:
            raise InputError(f"write the noise in brackets, as in noisy(2), and not {given!r}")
        return _Noisy(positional[0])
    if name.lower() not in _NAMED or inside:
        raise unknown("predictor", given, [*_NAMED, "noisy(σ)"])
    return _NAMED[name.lower()]()


def measured_error(game: Forecast, sequence: Sequence[Request]) -> float:
    """The error of a sequence's predictions. That of times is their sum of distances from the truth.

    A time beyond the end means never, however far beyond it is.
    """
    predicted = game.predicted
    if isinstance(sequence, Predicted) and isinstance(predicted, NextArrivals):
        times = np.minimum(sequence.predictions, len(sequence) + 1)
        return float(np.abs(times - predicted.right(sequence.requests)).sum())
    record = predicted.opening
    for request, prediction in sequence:
        record = predicted.record(record, request, prediction)
    return float(predicted.error(record))


class WithPredictions(Oblivious, trusted=True):
    """An oblivious adversary's requests, with a predictor's predictions.

    The predictor is "perfect", "noisy(σ)", "lru", "popu", "pleco", a function of the list of requests so
    far, or the predictions themselves. An adversary that never stops is cut off at `length`.
    """

    game: Forecast
    plays = Forecast

    def __init__(self, adversary: Oblivious, predictor: Any = "perfect", length: int | None = None) -> None:
        self.adversary, self.predictor = adversary, predictor_of(predictor)
        self.length = None if length is None else whole(length, "the length", most=MAX_STEPS)

    def fit(self, game: Forecast) -> None:
        require(game.game, self.adversary, Oblivious)
        if self.adversary.endless and self.length is None and game.game.horizon is None:
            raise InputError(f"{name_of(self.adversary)} never stops, so give WithPredictions a length")

    def requests(self, coins: SampledCoins) -> Sequence[Request]:
        adversary = fresh(self.adversary, self.game.game)
        length = self.length or self.game.game.horizon
        with private_runs(adversary, _no_private_run):
            offered = adversary.requests(coins)
            if length is None and not isinstance(offered, Sized):
                offered = take(offered, MAX_OPEN_ENDED + 1)
                if len(offered) > MAX_OPEN_ENDED:
                    raise InputError(
                        f"{name_of(adversary)} does not stop soon, so give WithPredictions a length"
                    )
            own = RequestArray.of(offered if length is None else take(offered, length))
        return self.predictor.attach(self.game, own, coins)

    def _sweep_columns(self, game: Forecast, steps: int | None, trials: int, seed: int) -> dict[str, object]:
        """For a sweep's row: whose requests, the noise, and the mean error of a prediction in its trials."""
        errors = []
        for trial in range(trials):
            coins = SampledCoins(seed, trial, 1)
            sequence = fresh(self, game).requests(coins)[:steps]
            errors.append(measured_error(game, sequence) / (1 if game.predicted.once else len(sequence)))
            if not coins.tossed:
                break
        return {
            "requests": name_of(self.adversary),
            "noise": self.predictor.noise,
            "prediction_error": sum(errors) / len(errors),
        }

    def __repr__(self) -> str:
        length = "" if self.length is None else f", length={self.length}"
        return f"{type(self).__name__}({name_of(self.adversary)}, {self.predictor.name}{length})"


def _no_private_run(coins: SampledCoins) -> NoReturn:
    raise InputError(
        "predictions are made once all requests are known, so the algorithm cannot be tried before"
    )
