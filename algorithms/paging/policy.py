"""The short way to write a paging algorithm."""

from abc import abstractmethod
from collections.abc import Callable

from games.core.coins import Coins
from games.core.game import Answer, Position, Request
from games.core.numbers import Number
from games.core.players import Algorithm
from games.paging.cache import Cache, CachePosition
from games.paging.game import Paging


class EvictionPolicy(Algorithm, trusted=True):
    """A paging algorithm that evicts one page, and only when it must.

    Define `evict`, and if the policy has a state, `start(cache)` and `accessed(page)`.
    """

    game: Paging
    plays = Paging

    @abstractmethod
    def evict(self, cache: Cache, page: Request, coins: Coins) -> Request:
        """The victim, on a fault on `page` with a full cache."""

    def accessed(self, page: Request) -> None:
        """Called after every request, hit or fault."""

    def serve(self, cache: Cache, page: Request, coins: Coins) -> Answer:
        victims = () if page in cache or len(cache) < self.game.k else (self.evict(cache, page, coins),)
        self.accessed(page)
        return victims

    def _bulk(self, position: Position) -> Callable[..., Number] | None:
        """The referee's own loop for this `serve`, unless `serve` has been replaced."""
        usual = getattr(self.serve, "__func__", None) is EvictionPolicy.serve
        return position.serve_policy if usual and type(position) is CachePosition else None
