"""A long sequence with a prediction for each request, kept as two arrays."""

from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

import numpy as np

from games.core.errors import InputError
from games.core.game import Request
from games.core.io.pandas_input import column_values
from games.core.sequences import Array, RequestArray


class _Pairs(Sequence[Request]):
    def __init__(self, requests: RequestArray, predictions: Array) -> None:
        self._requests, self._predictions = requests, predictions

    def __len__(self) -> int:
        return len(self._requests)

    def __getitem__(self, time: Any) -> Any:
        return self._requests[time], float(self._predictions[time])


class Predicted(RequestArray):
    """The pairs (request, prediction). Each time is its own code, so here labels may repeat."""

    def __init__(self, requests: RequestArray, predictions: Array) -> None:
        super().__init__(np.arange(len(requests)), _Pairs(requests, predictions))
        self.requests, self.predictions = requests, predictions

    @staticmethod
    def joined(requests: Iterable[Request], predictions: Iterable[object]) -> "Predicted":
        """Requests with a number for each. A fault in the numbers is named by its row, counted from 1."""
        coded, numbers = RequestArray.of(requests), _numbers(predictions)
        if len(numbers) < len(coded):
            raise InputError(
                f"row {len(numbers) + 1:,} has no prediction: there are {len(numbers):,} predictions for "
                f"{len(coded):,} requests"
            )
        if len(numbers) > len(coded):
            raise InputError(
                f"row {len(coded) + 1:,} has a prediction but no request: there are {len(numbers):,} "
                f"predictions for {len(coded):,} requests"
            )
        return Predicted(coded, numbers)

    def _decode(self, codes: Array) -> list[Request]:
        requests = self.requests._decode(self.requests.codes[codes])
        return list(zip(requests, self.predictions[codes].tolist(), strict=True))

    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return Predicted(self.requests[index], self.predictions[index])
        return super().__getitem__(index)


def _numbers(given: Any) -> Array:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"expected one prediction for each request, not {given!r}")
    if hasattr(given, "to_numpy") and getattr(given, "ndim", None) == 1:  # a gap is named by its row below
        given = given.to_numpy()
    given = column_values(given, "predictions")
    if not (isinstance(given, np.ndarray) and given.ndim == 1 and given.dtype.kind in "iuf"):
        given = list(given)
        for row, value in enumerate(given, 1):
            if not isinstance(value, Real):
                fault = "is missing" if value is None else f"is {value!r}, and not a number"
                raise InputError(f"the prediction in row {row:,} {fault}")
    numbers = np.array(given, dtype=float)
    gaps = np.flatnonzero(np.isnan(numbers))
    if len(gaps):
        raise InputError(f"the prediction in row {gaps[0] + 1:,} is missing (NaN)")
    return numbers
