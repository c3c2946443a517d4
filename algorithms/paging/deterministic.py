"""Deterministic paging algorithms. Initial pages count as loaded, and used, in ascending order."""

from collections import OrderedDict

from algorithms.paging.kernels.priorities import lfu
from algorithms.paging.kernels.queued import clock, fifo, lru, sieve
from algorithms.paging.policy import EvictionPolicy
from algorithms.paging.theorems import classic, conservative_ratio, not_competitive
from games.core.arguments import flag
from games.core.coins import Coins
from games.core.game import Answer, Request
from games.core.numbers import Number
from games.core.players import Algorithm
from games.paging.cache import Cache
from games.paging.game import Paging


class LRU(EvictionPolicy, trusted=True):
    """Evict the least recently used page (Sleator and Tarjan, 1985)."""

    _kernel = lru

    def start(self, cache: Cache) -> None:
        self.order = OrderedDict.fromkeys(cache)

    def evict(self, cache: Cache, page: Request, coins: Coins) -> Request:
        return self.order.popitem(last=False)[0]

    def accessed(self, page: Request) -> None:
        self.order[page] = None
        self.order.move_to_end(page)

    def _published_ratio(self, game: Paging, against: str) -> Number | None:
        return conservative_ratio(game)


class FIFO(EvictionPolicy, trusted=True):
    """Evict the page that was loaded first (Sleator and Tarjan, 1985)."""

    _kernel = fifo

    def start(self, cache: Cache) -> None:
        self.queue = OrderedDict.fromkeys(cache)

    def evict(self, cache: Cache, page: Request, coins: Coins) -> Request:
        return self.queue.popitem(last=False)[0]

    def accessed(self, page: Request) -> None:
        self.queue.setdefault(page)

    def _published_ratio(self, game: Paging, against: str) -> Number | None:
        return conservative_ratio(game)


class LIFO(EvictionPolicy, trusted=True):
    """Evict the page that was loaded last. Not competitive."""

    def start(self, cache: Cache) -> None:
        self.stack = dict.fromkeys(cache)

    def evict(self, cache: Cache, page: Request, coins: Coins) -> Request:
        return self.stack.popitem()[0]

    def accessed(self, page: Request) -> None:
        self.stack.setdefault(page)

    def _published_ratio(self, game: Paging, against: str) -> Number | None:
        return not_competitive(game)


class MRU(EvictionPolicy, trusted=True):
    """Evict the most recently used page. Not competitive."""

    def start(self, cache: Cache) -> None:
        self.last = cache[-1] if cache else None

    def evict(self, cache: Cache, page: Request, coins: Coins) -> Request:
        return self.last

    def accessed(self, page: Request) -> None:
        self.last = page

    def _published_ratio(self, game: Paging, against: str) -> Number | None:
        return not_competitive(game)


class LFU(EvictionPolicy, trusted=True):
    """Evict the least frequently used page; of several, the least recently used. Not competitive.

    Counts run over the whole history, or with `forget` only since the page was loaded. They grow without
    bound, so LFU has no exact solution.
    """

    _kernel = lfu

    def __init__(self, forget: bool = False) -> None:
        self.forget = flag(forget, "forget")

    def start(self, cache: Cache) -> None:
        self.counts: dict[Request, int] = {}
        self.cached_by_count = {0: OrderedDict.fromkeys(cache)} if cache else {}

    def evict(self, cache: Cache, page: Request, coins: Coins) -> Request:
        least = min(self.cached_by_count)
        victim = next(iter(self.cached_by_count[least]))
        self._unlist(victim, least)
        if self.forget:
            self.counts.pop(victim, None)
        return victim

    def accessed(self, page: Request) -> None:
        count = self.counts.get(page, 0)
        if page in self.cached_by_count.get(count, ()):
            self._unlist(page, count)
        self.counts[page] = count + 1
        self.cached_by_count.setdefault(count + 1, OrderedDict())[page] = None

    def _unlist(self, page: Request, count: int) -> None:
        del self.cached_by_count[count][page]
        if not self.cached_by_count[count]:
            del self.cached_by_count[count]

    def _published_ratio(self, game: Paging, against: str) -> Number | None:
        return not_competitive(game)


class FWF(Algorithm, trusted=True):
    """Flush when full: on a fault with a full cache, evict everything (Karlin et al., 1988)."""

    plays = Paging

    def serve(self, cache: Cache, page: Request, coins: Coins) -> Answer:
        return () if page in cache or len(cache) < self.game.k else tuple(cache)

    def _published_ratio(self, game: Paging, against: str) -> Number | None:
        return game.k if classic(game) else None


class CLOCK(EvictionPolicy, trusted=True):
    """FIFO with a second chance for pages hit since the hand last passed (Corbató, 1968).

    A page is loaded with its reference bit clear, as in cache simulators, unless `set_on_load`. The choice
    matters: for k = 2, 3 and 4, `solve` gives the ratio 2k − 1 with the bit clear and k with it set.
    """

    _kernel = clock

    def __init__(self, set_on_load: bool = False) -> None:
        self.set_on_load = flag(set_on_load, "set_on_load")

    def start(self, cache: Cache) -> None:
        self.referenced = OrderedDict.fromkeys(cache, False)

    def evict(self, cache: Cache, page: Request, coins: Coins) -> Request:
        while True:
            oldest, referenced = self.referenced.popitem(last=False)
            if not referenced:
                return oldest
            self.referenced[oldest] = False

    def accessed(self, page: Request) -> None:
        self.referenced[page] = self.set_on_load or page in self.referenced


class SIEVE(EvictionPolicy, trusted=True):
    """Like CLOCK, but survivors keep their place and new pages join at the young end (Zhang et al., 2024)."""

    _kernel = sieve

    def start(self, cache: Cache) -> None:
        # The queue from old to young, cut at the hand. Each page has its visited bit.
        self.behind: OrderedDict[Request, bool] = OrderedDict()
        self.ahead = OrderedDict.fromkeys(cache, False)

    def evict(self, cache: Cache, page: Request, coins: Coins) -> Request:
        while True:
            candidate, visited = self.ahead.popitem(last=False)
            if visited:
                self.behind[candidate] = False
            if not self.ahead:
                self.ahead, self.behind = self.behind, self.ahead
            if not visited:
                return candidate

    def accessed(self, page: Request) -> None:
        part = self.behind if page in self.behind else self.ahead
        part[page] = page in part
