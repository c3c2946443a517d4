"""What is predicted in paging: when each requested page will come again."""

import math
from collections.abc import Sequence
from typing import NoReturn

from games.core.errors import InputError
from games.core.game import Request
from games.core.numbers import Number
from games.core.optimum.next_requests import next_requests
from games.core.predictable import Predictable, Prediction
from games.core.sequences import Array, RequestArray

_NO_RECORD = "errors in times have no finite record: predict the order, with predictions='order'"


class NextArrivals(Predictable):
    """Each request carries the time of its page's next one. Times count from 1, and never is length + 1."""

    finite_form = "order"

    def right(self, requests: Sequence[Request]) -> Array:
        coded = RequestArray.of(requests)
        return next_requests(coded.codes, len(coded.labels)) + 1.0

    def record(self, record: None, request: Request | None, prediction: Prediction | None) -> NoReturn:
        raise InputError(_NO_RECORD)

    def error(self, record: None) -> NoReturn:
        raise InputError(_NO_RECORD)


class ArrivalOrder(Predictable):
    """The same as far as comparisons can tell: how many of the pages so far will come before this one does.

    The record is the promised order of those pages, or None once a promise is broken.
    """

    opening = ()
    largest_error = 0
    scope = (
        "Predictions give the order of the next arrivals, which is all that an algorithm learns by comparing "
        "predicted times."
    )

    def __init__(self, pages: int) -> None:
        self.values = range(pages)

    def record(
        self, record: tuple[Request, ...] | None, request: Request | None, prediction: Prediction | None
    ) -> tuple[Request, ...] | None:
        if record is None or request in record[1:]:
            return None
        return reordered(record, request, prediction)

    def error(self, record: tuple[Request, ...] | None) -> Number:
        return math.inf if record is None else 0

    def right(self, requests: Sequence[Request]) -> list[int]:
        arrival: dict[Request, float] = {}
        places = []
        for page, time in zip(requests, NextArrivals().right(requests).tolist(), strict=True):
            arrival[page] = time
            places.append(sum(other < time for other in arrival.values()))
        return places


def reordered(order: tuple[Request, ...], page: Request, place: Prediction) -> tuple[Request, ...]:
    """The order with `page` moved to this place, or to the end if there are fewer."""
    others = [other for other in order if other != page]
    return (*others[:place], page, *others[place:])
