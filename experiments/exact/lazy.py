"""Parts of a result that are built only when asked for, as they can be far larger than the answer."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from typing import Any, TypeVar, cast

from games.core.progress import checkpoint

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")


@dataclass(frozen=True)
class _Later:
    build: Callable[[], Any]


def later(build: Callable[[], V]) -> V:
    """For a lazy field: stands for what `build` returns."""
    return cast(V, _Later(build))


class _LazyField:
    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, record: object, owner: type | None = None) -> Any:
        if record is None:
            return self
        if isinstance(value := vars(record)[self._name], _Later):
            value = vars(record)[self._name] = value.build()
        return value

    def __set__(self, record: object, value: object) -> None:
        vars(record)[self._name] = None if value is self else value


def lazy() -> Any:
    """The default of a dataclass field that may be given `later(...)`. It reads as None."""
    return _LazyField()


class HasLazyFields:
    """A dataclass with such fields. They are built before it is pickled."""

    def __getstate__(self) -> dict[str, Any]:
        record: Any = self
        return {each.name: getattr(self, each.name) for each in fields(record)}


class Unfolding(Mapping[K, V]):
    """A mapping whose values are computed by `lookup`, which gives None for a key that it lacks.

    Its keys are those that can be reached from `first` by way of `following`.
    """

    def __init__(
        self, lookup: Callable[[K], V | None], first: Iterable[K], following: Callable[[K, V], Iterable[K]]
    ) -> None:
        self._lookup, self._first, self._following = lookup, list(first), following
        self._known: dict[K, V | None] = {}

    def __getitem__(self, key: K) -> V:
        if key not in self._known:
            self._known[key] = self._lookup(key)
        if (value := self._known[key]) is None:
            raise KeyError(key)
        return value

    def __iter__(self) -> Iterator[K]:
        waiting, seen = list(self._first), set(self._first)
        for count, key in enumerate(waiting):
            if (value := self.get(key)) is not None:
                yield key
                new = [other for other in dict.fromkeys(self._following(key, value)) if other not in seen]
                seen.update(new)
                waiting += new
            if count % 4096 == 4095:
                checkpoint("listing a strategy", count, len(waiting))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __bool__(self) -> bool:
        return any(key in self for key in self._first)

    def __reduce__(self) -> tuple[type, tuple[dict[K, V]]]:
        return dict, ({key: self[key] for key in self},)
