"""Algorithms for weighted paging."""

from algorithms.paging.kernels.priorities import greedy_dual
from algorithms.paging.kernels.random_victims import inverse_weights
from algorithms.paging.policy import EvictionPolicy
from algorithms.paging.theorems import conservative_ratio, random_ratio, unrestricted
from games.core.coins import Coins
from games.core.game import Request
from games.core.numbers import Number, exact, reciprocal, tidy
from games.core.players import ADAPTIVE_ONLINE
from games.paging.cache import Cache
from games.paging.game import Paging


class Reciprocal(EvictionPolicy, trusted=True):
    """Evict a page with probability proportional to 1/weight (Raghavan and Snir, 1989)."""

    _kernel = inverse_weights

    def evict(self, cache: Cache, page: Request, coins: Coins) -> Request:
        return coins.choice(cache, weights=[reciprocal(self.game.weight(cached)) for cached in cache])

    def _published_ratio(self, game: Paging, against: str) -> Number | None:
        if game.weights is None:
            return random_ratio(game, against)
        return game.k if unrestricted(game) and game.h == game.k and against == ADAPTIVE_ONLINE else None


class GreedyDual(EvictionPolicy, trusted=True):
    """A request restores a page's credit to its weight; a fault charges all until one has none (Young, 1994).

    Ties go to the least recently used page, so with equal weights this is LRU.
    """

    _kernel = greedy_dual

    def start(self, cache: Cache) -> None:
        self.credit: dict[Request, Number] = {}
        for page in cache:
            self.accessed(page)

    def evict(self, cache: Cache, page: Request, coins: Coins) -> Request:
        victim = min(self.credit, key=self.credit.__getitem__)
        charge = self.credit.pop(victim)
        for other in self.credit:
            self.credit[other] -= charge
        return victim

    def accessed(self, page: Request) -> None:
        self.credit.pop(page, None)
        self.credit[page] = tidy(exact(self.game.weight(page)))

    def _published_ratio(self, game: Paging, against: str) -> Number | None:
        if game.weights is None:
            return conservative_ratio(game)
        return game.k if unrestricted(game) and game.h == game.k else None
