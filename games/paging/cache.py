"""A cache that changes in place, so that a request costs the same whatever k is."""

from bisect import bisect_left, insort
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from typing import TYPE_CHECKING, Any

from games.core.coins import Coins
from games.core.errors import IllegalMove
from games.core.game import Answer, Position, Request
from games.core.numbers import Number, total
from games.core.ordering import ascending, order_key

if TYPE_CHECKING:
    from games.paging.game import Paging


class Cache(Set[Request], Sequence[Request]):
    """The cached pages, read-only: a set that also iterates and indexes in ascending order."""

    __slots__ = ("_idle", "_key", "_pages", "_sorted")

    def __init__(self, pages: Iterable[Request] = ()) -> None:
        self._pages = set(pages)
        # Kept up to date only while someone keeps asking for the order.
        self._idle = 0
        self._sorted: list[Request] | None = None
        self._key: Callable[[Request], Any] | None = None

    def __contains__(self, page: object) -> bool:
        return page in self._pages

    def __len__(self) -> int:
        return len(self._pages)

    def __iter__(self) -> Iterator[Request]:
        return iter(self._order())

    def __getitem__(self, index: int | slice) -> Request:
        return self._order()[index]

    def __sub__(self, other: Iterable[Request]) -> "Cache":
        return Cache(self._pages.difference(other))

    def __reduce__(self) -> tuple[object, ...]:
        return Cache, (frozenset(self._pages),)

    def __repr__(self) -> str:
        return f"Cache({self._order()})"

    def _order(self) -> list[Request]:
        self._idle = 0
        if self._sorted is None:
            self._sorted = ascending(self._pages)
            self._key = None if all(type(page) is int for page in self._sorted) else order_key
        return self._sorted

    def _reorder(self, order: list[Request], evicted: Iterable[Request], page: Request, loaded: bool) -> None:
        key = self._key
        self._idle += 1
        if self._idle > 32 + len(order) or (key is None and set(map(type, (page, *evicted))) != {int}):
            self._sorted = None
            return
        for victim in evicted:
            del order[bisect_left(order, victim if key is None else key(victim), key=key)]
        if loaded:
            insort(order, page, key=key)


class CachePosition(Position):
    """The rules of a paging move.

    The pages are kept in the view alone. A second reference to its set would come apart from it in a copy.
    """

    view: Cache
    _game: "Paging"

    def __init__(self, game: "Paging", configuration: Iterable[Request]) -> None:
        super().__init__(game, Cache(configuration))
        self._k = game.k
        self._weight: Callable[[Request], Number] | None = None if game._unit_costs else game.weight

    @property
    def configuration(self) -> frozenset[Request]:
        return frozenset(self.view._pages)

    def serve(self, request: Request, answer: Answer) -> Number:
        pages = self.view._pages
        if type(answer) is not tuple:
            if isinstance(answer, Set):
                return self._replace(request, set(answer))
            if not isinstance(answer, list):
                raise IllegalMove(f"an answer is the tuple of evicted pages, () for none, not {answer!r}")
        fault = request not in pages
        if not (fault or answer):
            return 0
        for victim in answer:
            try:
                pages.remove(victim)
            except (KeyError, TypeError):
                raise IllegalMove(f"it evicts {victim!r}, which is not in the cache") from None
        if fault:
            if len(pages) >= self._k:
                raise IllegalMove(f"the cache is full, so loading {request!r} needs an eviction")
            pages.add(request)
        elif request not in pages:
            raise IllegalMove(f"it evicts the requested page {request!r}")
        if (order := self.view._sorted) is not None:
            self.view._reorder(order, answer, request, fault)
        if not fault:
            return 0
        return 1 if self._weight is None else self._weight(request)

    def serve_policy(self, requests: Iterator[Request], policy: Any, coins: Coins, cost: Number) -> Number:
        """`cost` plus that of `serve(page, policy.serve(...))` for each page, for an EvictionPolicy.

        With the two written out as one loop, a request costs little more than the policy's own methods.
        """
        view, pages, k, weight = self.view, self.view._pages, self._k, self._weight
        evict, accessed = policy.evict, policy.accessed
        for page in requests:
            if page in pages:
                accessed(page)
            elif len(pages) < k:
                accessed(page)
                cost += self.serve(page, ())
            else:
                victim = evict(view, page, coins)
                accessed(page)
                try:
                    pages.remove(victim)
                except (KeyError, TypeError):
                    self.serve(page, (victim,))  # raises, naming the rule
                pages.add(page)
                cost += 1 if weight is None else weight(page)
                if (order := view._sorted) is not None:
                    view._reorder(order, (victim,), page, True)
        return cost

    def _replace(self, request: Request, contents: set[Request]) -> Number:
        game, pages = self._game, self.view._pages
        if request not in contents or len(contents) > self._k:
            raise IllegalMove(
                f"a set names the whole new cache, so it must hold {request!r} and at most {self._k} "
                "pages; name evicted pages with a tuple"
            )
        loaded = ascending(contents - pages)
        for page in loaded:
            game._require_page(page)
        pages &= contents
        pages.update(loaded)
        self.view._sorted = None
        return total(map(game.weight, loaded))


class CacheByRules(CachePosition):
    """The same live cache, for a subclass of paging whose own `move` decides."""

    def serve(self, request: Request, answer: Answer) -> Number:
        after, cost = self._game.move(self.configuration, request, answer)
        self.view._pages.clear()
        self.view._pages.update(after)
        self.view._sorted = None
        return cost
