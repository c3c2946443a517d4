"""The rules of ski rental."""

import math
from collections.abc import Iterable

from games.core.errors import IllegalMove
from games.core.game import Answer, Game, Request
from games.core.immutable import WriteOnce
from games.core.io.usage import Flag, Usage
from games.core.numbers import Number, exact, positive, total, whole
from games.core.predictable import Quantity


class Season(Quantity):
    """The number of days. The prediction ∞ stands for any season above `longest`, also one without end."""

    def __init__(self, longest: int) -> None:
        self.longest = self.largest_error = longest
        self.values = (*range(1, longest + 1), math.inf)
        self.scope = f"Seasons have any length. Predictions are 1 to {longest} days, and inf for more."

    def update(self, value: Number, request: Request) -> Number:
        # From here on, every finite prediction is off by more than the largest error.
        return value + 1 if value < 2 * self.longest else math.inf

    def difference(self, prediction: Number, value: Number) -> Number:
        if prediction == math.inf:
            return max(self.longest + 1 - value, 0)
        return super().difference(prediction, value)

    def listed(self, prediction: Number) -> Number:
        days = prediction if prediction == math.inf else whole(prediction, "the predicted season")
        return days if days <= self.longest else math.inf


class SkiRental(WriteOnce, Game, trusted=True):
    """Rent skis by the day or buy them once, not knowing how many days will come.

    Every request is "ski", and the adversary's only choice is when to stop. The configuration says whether
    the skis are owned. The answers are "rent", "buy" and, once they are owned, "use".

    >>> SkiRental(rent=50, price=300).optimum(["ski"] * 4)
    200
    """

    initial = False
    requests = ("ski",)
    strict = True

    _usage = Usage(
        examples=["ski-rental(1, 6)"],
        algorithms=["break-even", "randomised-rental"],
        adversaries=["geometric-season", "stop-at-purchase"],
        flags={"rent": Flag("a day's rent. [default: 50]"), "price": Flag("the price. [default: 300]")},
        from_flags=lambda given, read: {"rent": 50, "price": 300} | given,
    )

    def __init__(self, rent: Number | str, price: Number | str) -> None:
        self.rent = positive(rent, "the rent")
        self.price = positive(price, "the price")
        self._seal()

    def answers(self, configuration: bool, request: Request) -> tuple[str, ...]:
        return ("use",) if configuration else ("rent", "buy")

    def move(self, configuration: bool, request: Request, answer: Answer) -> tuple[bool, Number]:
        allowed = self.answers(configuration, request)
        if answer not in allowed:
            raise IllegalMove(f"the answer must be {' or '.join(map(repr, allowed))}, not {answer!r}")
        return answer != "rent", {"use": 0, "rent": self.rent, "buy": self.price}[answer]

    def distance(self, source: bool, target: bool) -> Number:
        return self.price if target and not source else 0

    def optimum(self, requests: Iterable[Request]) -> Number:
        return min(total([self.rent], [len(self._checked(requests))]), self.price)

    def predictable(self, longest: int | None = None) -> Season:
        """For `Forecast`: the season, named up to `longest` days. By default, the rent of twice the price."""
        if longest is None:
            longest = 2 * math.ceil(exact(self.price) / exact(self.rent))
        return Season(whole(longest, "the longest predicted season", most=10_000_000))

    def _arguments(self) -> dict[str, object]:
        return {"rent": self.rent, "price": self.price}

    def __repr__(self) -> str:
        return f"{type(self).__name__}(rent={self.rent}, price={self.price})"
