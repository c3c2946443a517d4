"""Paging with each request's predicted next arrival."""

import math
from abc import abstractmethod
from collections.abc import Container
from functools import lru_cache
from typing import Any

from algorithms.predictions.general import ForecastAlgorithm
from algorithms.predictions.kernels import blind_oracle
from games.core.coins import Coins
from games.core.game import Answer, Request
from games.core.numbers import Number
from games.paging.arrivals import ArrivalOrder, reordered
from games.paging.cache import Cache
from games.paging.game import Paging


class PredictionPolicy(ForecastAlgorithm, trusted=True):
    """An eviction policy that also reads `self.predicted[page]`, the next arrival of each cached page.

    Define `evict`, and if the policy has a state, `start(cache)` and `accessed(page)`. `predicted` runs
    from the least to the most recently used page. An initial page has ∞ until it is requested.
    """

    game: Any
    forecasts = Paging
    predicted: dict[Request, Number]
    order: tuple[Request, ...] = ()
    """Where predictions are places in an order, and not times: all pages so far, the next to come first."""

    @abstractmethod
    def evict(self, cache: Cache, page: Request, coins: Coins) -> Request:
        """The victim, on a fault on `page` with a full cache."""

    def accessed(self, page: Request) -> None:
        """Called after every request, hit or fault, when `predicted` has its prediction."""

    def furthest(self, among: Container[Request] | None = None) -> Request:
        """The cached page, of all or of some, that is predicted last; of several, the least recent."""
        pages = self.predicted if among is None else filter(among.__contains__, self.predicted)
        return max(pages, key=self.predicted.__getitem__)

    def serve(self, cache: Cache, request: Request, coins: Coins) -> Answer:
        page, prediction = request
        if "predicted" not in vars(self):  # here, so that a subclass's `start` need not call ours
            self.predicted = dict.fromkeys(cache, math.inf)
        victims = () if page in cache or len(cache) < self.game.game.k else (self.evict(cache, page, coins),)
        for gone in (*victims, page):
            self.predicted.pop(gone, None)
        self.predicted[page] = prediction
        if type(self.game.predicted) is ArrivalOrder:
            self.order = reordered(self.order, page, prediction)
            places = {each: place for place, each in enumerate(self.order)}
            self.predicted = {each: places.get(each, math.inf) for each in self.predicted}
        self.accessed(page)
        return victims


class BlindOracle(PredictionPolicy, trusted=True):
    """Evict the page that is predicted to come last. Optimal if that is right, and not robust."""

    _kernel = blind_oracle

    def evict(self, cache: Cache, page: Request, coins: Coins) -> Request:
        return self.furthest()


class _ChainMarker(PredictionPolicy, trusted=True):
    """Marking, in which a clean page starts a chain of evictions, and each victim's return continues it."""

    @abstractmethod
    def trusted(self) -> int:
        """How many evictions of a chain follow the predictions. The others are random."""

    def start(self, cache: Cache) -> None:
        self.unmarked = set(cache)
        self.chain: dict[Request, int] = {}  # for each victim of this phase, its chain's length so far

    def evict(self, cache: Cache, page: Request, coins: Coins) -> Request:
        if not self.unmarked:
            self.start(cache)
        length, trusted = self.chain.pop(page, 0) + 1, self.trusted()
        victim = self.furthest(self.unmarked) if length <= trusted else coins.choice(self.unmarked)
        self.unmarked.remove(victim)
        self.chain[victim] = min(length, trusted)
        return victim

    def accessed(self, page: Request) -> None:
        self.unmarked.discard(page)


class PredictiveMarker(_ChainMarker, trusted=True):
    """Marking that follows the predictions in chains of up to H_k (Lykouris and Vassilvitskii, 2018)."""

    def trusted(self) -> int:
        return _whole_harmonic(self.game.game.k)


@lru_cache(maxsize=16)
def _whole_harmonic(k: int) -> int:
    return math.floor(math.fsum(1 / i for i in range(1, k + 1)))


class LMarker(_ChainMarker, trusted=True):
    """Marking that follows the predictions on clean pages, and is random on stale ones (Rohatgi, 2020)."""

    def trusted(self) -> int:
        return 1


class Guard(PredictionPolicy, trusted=True):
    """BlindOracle, but a victim that returns within a phase is guarded until it ends (Chen et al., 2025).

    Such a page takes the place of a random old one: one that was cached when the phase began, and has
    not been requested since. A phase ends when no old page is left.
    """

    def start(self, cache: Cache) -> None:
        self.old: set[Request] = set()
        self.evicted: set[Request] = set()
        self.guarded: set[Request] = set()

    def evict(self, cache: Cache, page: Request, coins: Coins) -> Request:
        if not self.old:
            self.old, self.evicted, self.guarded = set(cache), set(), set()
        if page in self.evicted:
            victim = coins.choice(self.old)
            self.guarded.add(page)
        else:
            victim = self.furthest(self.predicted.keys() - self.guarded)
        self.old.discard(victim)
        self.evicted.add(victim)
        return victim

    def accessed(self, page: Request) -> None:
        self.old.discard(page)
