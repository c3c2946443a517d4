"""Stand-ins for pages and their containers, which answer only what no renaming of the pages can change.

Any other question raises `Looked`. So a step that ends on stand-ins does the same under every renaming.
See docs/theory/pages.md.
"""

import threading
from collections.abc import Callable, Iterable, Iterator, MutableMapping, Sequence, Set
from numbers import Real
from typing import Any, NoReturn

from games.core.coins import ScriptedCoins
from games.paging.cache import Cache


class Looked(BaseException):
    """The algorithm asked for more than a stand-in tells. `except Exception` does not swallow this."""


class _Looks(threading.local):
    count = 0


looks = _Looks()
"""How often `Looked` was raised in this thread. A bare `except` swallows the error, but not the count."""


def look(*_: object, **__: object) -> NoReturn:
    """Refuse a question."""
    looks.count += 1
    raise Looked


def _revealing(*names: str) -> Callable[[type], Any]:
    def decorate(kind: type) -> type:
        for name in names:
            setattr(kind, f"__{name}__", look)
        return kind

    return decorate


_ARITHMETIC = (
    "add",
    "sub",
    "mul",
    "truediv",
    "floordiv",
    "mod",
    "divmod",
    "pow",
    "lshift",
    "rshift",
    "and",
    "or",
    "xor",
)
_ORDER = ("lt", "le", "gt", "ge")


@_revealing("hash", "bool", "index", "int", "float", "repr", "format", "neg", "pos", "abs", "invert", "round")
@_revealing("getattr", *_ORDER, *_ARITHMETIC, *(f"r{name}" for name in _ARITHMETIC))
class Token:
    """Stands in for any hashable page, and tells only whether it is another page, or None.

    To compare it with anything else names a page, as the adversary may request that very thing.
    """

    __slots__ = ("_page",)
    __class__: Any = property(look)  # isinstance asks for it

    def __init__(self, page: int) -> None:
        self._page = page

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self) and other is not None:
            look()
        return self is other

    def __copy__(self) -> "Token":
        return self

    def __deepcopy__(self, memo: object) -> "Token":
        return self


@_revealing("hash")
class NumberToken(Token):
    """Stands in for one of the pages 0..N-1, which no text and no tuple is."""

    __slots__ = ()

    def __eq__(self, other: object) -> bool:
        return type(other) not in (str, tuple) and super().__eq__(other)


@Real.register  # so that `ascending` sorts it by its own comparisons
class RankedToken(Token):
    """A token that also has a place in an order of the pages, and a hash if `hashed` gives one."""

    __slots__ = ("_hashed", "_rank")

    def __init__(self, page: int, rank: int, hashed: Callable[[int], int] = look) -> None:
        super().__init__(page)
        self._rank, self._hashed = rank, hashed

    def __hash__(self) -> int:
        return self._hashed(self._rank)

    def __lt__(self, other: "RankedToken") -> bool:
        return self != other and self._rank < _rank(other)

    def __gt__(self, other: "RankedToken") -> bool:
        return self != other and self._rank > _rank(other)

    def __le__(self, other: "RankedToken") -> bool:
        return not self > other

    def __ge__(self, other: "RankedToken") -> bool:
        return not self < other


def _rank(page: RankedToken) -> int:
    return page._rank if type(page) is RankedToken else look()


TOKENS = (Token, NumberToken, RankedToken)


@_revealing(
    "iter", "getitem", "reversed", "getattr", "repr", "hash", "eq", *_ORDER, "rsub", "rand", "ror", "xor"
)
class Bag:
    """Stands in for a set, or for the cache. It tells what it holds, but not in any order."""

    def __init__(self, tag: str, members: Iterable[Any] = ()) -> None:
        self._tag = tag
        self._members: list[Any] = []
        self.update(members)

    def __contains__(self, item: object) -> bool:
        return item in self._members

    def __len__(self) -> int:
        return len(self._members)

    def __sub__(self, other: Iterable[Any]) -> "Bag":
        removed = _members(other)
        return Bag(self._tag, [member for member in self._members if member not in removed])

    def add(self, item: Any) -> None:
        if item not in self._members:
            self._members.append(item)

    def update(self, items: Iterable[Any]) -> None:
        for item in _members(items):
            self.add(item)

    def discard(self, item: Any) -> None:
        self._members = [member for member in self._members if member != item]

    def remove(self, item: Any) -> None:
        if item not in self._members:
            raise KeyError(item)
        self.discard(item)

    def clear(self) -> None:
        self._members = []


def _members(items: Any) -> list[Any]:
    return list(items._members if type(items) is Bag else items)


@_revealing("repr")
class SortedCache(Set[Any], Sequence[Any]):
    """Stands in for the cache of ranked tokens, which it lists in ascending order and never hashes."""

    def __init__(self, pages: Iterable[Any] = ()) -> None:
        self._members = sorted(Bag("view", pages)._members)

    def __contains__(self, item: object) -> bool:
        return item in self._members

    def __len__(self) -> int:
        return len(self._members)

    def __getitem__(self, index: Any) -> Any:
        return self._members[index]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._members)

    def __sub__(self, other: Iterable[Any]) -> "SortedCache":
        return SortedCache((Bag("view", self) - other)._members)

    def __reduce__(self) -> tuple[object, ...]:
        return Cache, (frozenset(self._members),)  # an algorithm that keeps a part of it keeps the real thing


@_revealing("getattr", "repr", "or", "ror", "ior")
class Ledger(MutableMapping[Any, Any]):
    """Stands in for a dict or an OrderedDict, whose order does not depend on hashes."""

    def __init__(self, tag: str) -> None:
        self._tag = tag
        self._pairs: list[tuple[Any, Any]] = []

    def _place(self, key: Any) -> int:
        for place, (other, _) in enumerate(self._pairs):
            if other == key:
                return place
        raise KeyError(key)

    def __getitem__(self, key: Any) -> Any:
        return self._pairs[self._place(key)][1]

    def __setitem__(self, key: Any, value: Any) -> None:
        if key in self:
            self._pairs[self._place(key)] = (key, value)
        else:
            self._pairs.append((key, value))

    def __delitem__(self, key: Any) -> None:
        del self._pairs[self._place(key)]

    def __iter__(self) -> Iterator[Any]:
        return iter([key for key, _ in self._pairs])

    def __reversed__(self) -> Iterator[Any]:
        return iter(list(self)[::-1])

    def __len__(self) -> int:
        return len(self._pairs)

    def popitem(self, last: bool = True) -> tuple[Any, Any]:
        if not self._pairs:
            raise KeyError("popitem(): dictionary is empty")
        return self._pairs.pop(-1 if last else 0)

    def move_to_end(self, key: Any, last: bool = True) -> None:
        pair = self._pairs.pop(self._place(key))
        self._pairs.insert(len(self._pairs) if last else 0, pair)


class BlindCoins(ScriptedCoins):
    """A uniform draw from a bag needs no order."""

    def choice(self, options: Any, weights: Any = None) -> Any:
        if type(options) is Bag and weights is not None:
            look()
        return super().choice(options, weights)

    def _listed(self, options: Any) -> Any:
        return options._members if type(options) is Bag else super()._listed(options)
