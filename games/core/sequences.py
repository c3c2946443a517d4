"""Long request sequences, four bytes a request."""

import os
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from games.core.arguments import several
from games.core.errors import InputError
from games.core.immutable import Shared
from games.core.io.pandas_input import column_values
from games.core.jit.interruptible import unique_inverse
from games.core.ordering import order_key

if TYPE_CHECKING:
    from games.core.game import Request


Array: TypeAlias = NDArray[Any]

_BLOCK = 1 << 16


class RequestArray(Shared, Sequence["Request"]):
    """A read-only sequence whose i-th request is `labels[codes[i]]`.

    Labels are distinct. They may include requests that never occur.
    """

    def __init__(self, codes: Array, labels: Sequence["Request"] | Array) -> None:
        self.codes = np.ascontiguousarray(codes, dtype=np.int32).view()
        self.codes.flags.writeable = False
        self.labels = labels

    @staticmethod
    def of(requests: Iterable["Request"]) -> "RequestArray":
        """Encode any hashable requests."""
        if isinstance(requests, RequestArray):
            return requests
        requests = column_values(requests, "requests")
        if isinstance(requests, os.PathLike) or (
            isinstance(requests, str) and requests and (not requests.isalnum() or os.path.isfile(requests))
        ):
            raise InputError(
                f"{str(requests)[:60]!r} would count as one request for each character. Pass a list, or "
                "for a file, read_trace(path)."
            )
        if isinstance(requests, np.ndarray):
            if requests.ndim != 1:
                raise InputError(f"requests must be one-dimensional, not of shape {requests.shape}")
            if requests.dtype.kind in "iu" and len(requests):
                top = int(requests.max())
                if requests.min() >= 0 and top < min(2 * len(requests) + 1024, 2**31):
                    return RequestArray(requests.astype(np.int32), range(top + 1))
                labels, codes = unique_inverse(requests)
                return RequestArray(codes, labels)
            requests = requests.tolist()
        index: dict[Request, int] = {}
        try:
            coded = [index.setdefault(frozenset(r) if type(r) is set else r, len(index)) for r in requests]
        except TypeError as error:
            raise InputError(f"requests must be a sequence of hashable values: {error}") from error
        plain = [label.item() if isinstance(label, np.generic) else label for label in index]
        return RequestArray(np.array(coded, dtype=np.int32), plain)

    def label_list(self) -> Sequence["Request"]:
        """The labels as Python values."""
        return self.labels.tolist() if isinstance(self.labels, np.ndarray) else self.labels

    def used_labels(self) -> list["Request"]:
        """The distinct requests that occur."""
        used = np.zeros(len(self.labels), dtype=bool)
        used[self.codes] = True
        return self._decode(np.flatnonzero(used))

    def including(self, extra: Iterable["Request"]) -> tuple["RequestArray", Array]:
        """The same sequence with labels for `extra` too, and their codes."""
        wanted = list(extra)
        if not wanted:
            return self, np.zeros(0, dtype=np.int32)
        labels = self.label_list()
        if isinstance(labels, range) and all(type(item) is int and item in labels for item in wanted):
            return self, np.array([labels.index(item) for item in wanted], dtype=np.int32)
        index = {label: code for code, label in enumerate(labels)}
        codes = [index.setdefault(item, len(index)) for item in wanted]
        return RequestArray(self.codes, list(index)), np.array(codes, dtype=np.int32)

    def ascending_codes(self) -> Array:
        """The codes in ascending order of their labels."""
        labels = self.labels
        if isinstance(labels, range) and labels.step > 0:
            return np.arange(len(labels), dtype=np.int32)
        if isinstance(labels, np.ndarray) and labels.dtype.kind in "iu":
            return np.argsort(labels).astype(np.int32)
        keys = [order_key(label) for label in self.label_list()]
        return np.array(sorted(range(len(keys)), key=keys.__getitem__), dtype=np.int32)

    def _decode(self, codes: Array) -> list["Request"]:
        labels = self.labels
        if isinstance(labels, np.ndarray):
            return list(labels[codes].tolist())
        if labels == range(len(labels)):
            return list(codes.tolist())
        return list(map(labels.__getitem__, codes.tolist()))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return RequestArray(self.codes[index], self.labels)
        return self._decode(self.codes[[index]])[0]

    def __iter__(self) -> Iterator["Request"]:
        starts = range(0, len(self), _BLOCK)
        return chain.from_iterable(self._decode(self.codes[start : start + _BLOCK]) for start in starts)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sequence):
            return NotImplemented
        return len(self) == len(other) and all(a == b for a, b in zip(self, other, strict=True))

    def __repr__(self) -> str:
        shown = ", ".join(map(repr, self[:20]))
        return f"[{shown}]" if len(self) <= 20 else f"[{shown}, ... {len(self):,} requests]"


def as_sequence(requests: Iterable["Request"]) -> Sequence["Request"]:
    """`requests` in a form that can be read twice, with numpy's numbers as Python's."""
    requests = column_values(requests, "requests")
    if isinstance(requests, np.ndarray | str | os.PathLike):
        return RequestArray.of(requests)
    return requests if isinstance(requests, Sequence) else list(several(requests, "the sequence", "requests"))
