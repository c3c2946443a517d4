"""Ski rental algorithms. Below, n is the price over the rent."""

import math
from abc import abstractmethod
from fractions import Fraction
from functools import lru_cache

from games.core.coins import Coins
from games.core.game import Answer, Request
from games.core.numbers import Number, exact, whole
from games.core.players import OBLIVIOUS, Algorithm
from games.ski_rental import SkiRental

# Beyond this many days the exact weights have thousands of digits each, and floats take their place.
_EXACT_DAYS = 400
_LISTED_DAYS = 1_000_000


class RentalPolicy(Algorithm, trusted=True):
    """A ski rental algorithm that names, on the first morning, the day on which it will buy."""

    game: SkiRental
    plays = SkiRental
    days_left: int | None = None

    @abstractmethod
    def buying_day(self, coins: Coins) -> int:
        """The day to buy on, counted from 1."""

    def serve(self, owned: bool, request: Request, coins: Coins) -> Answer:
        if owned:
            return "use"
        self.days_left = (self.days_left or whole(self.buying_day(coins), "the buying day")) - 1
        return "rent" if self.days_left else "buy"


class BuyOnDay(RentalPolicy, trusted=True):
    """Rent until the given day, and buy on it."""

    def __init__(self, day: int) -> None:
        self.day = whole(day, "day")

    def buying_day(self, coins: Coins) -> int:
        return self.day


class BreakEven(RentalPolicy, trusted=True):
    """The best deterministic rule. For whole n it buys on day n, for a ratio of 2 − 1/n."""

    def buying_day(self, coins: Coins) -> int:
        n = exact(self.game.price) / exact(self.game.rent)
        days = [max(math.floor(n), 1), math.ceil(n)]
        return min(days, key=lambda day: (day - 1 + n) / min(Fraction(day), n))

    def _published_ratio(self, game: SkiRental, against: str) -> Number | None:
        n = exact(game.price) / exact(game.rent)
        return 2 - 1 / n if n.denominator == 1 else None


class RandomisedRental(RentalPolicy, trusted=True):
    """The best randomised rule (Karlin, Manasse, McGeoch and Owicki, 1994).

    For whole n it buys on day i ≤ n with probability proportional to (1 − 1/n)^(n−i), for a ratio of
    1/(1 − (1 − 1/n)^n). Other n get one more day, weighted so that all seasons are equally bad.
    """

    def buying_day(self, coins: Coins) -> int:
        n = exact(self.game.price) / exact(self.game.rent)
        if n > _LISTED_DAYS:
            return _day_by_rejection(n, coins)
        weights = _day_weights(n)
        return coins.choice(range(1, len(weights) + 1), weights)

    def _published_ratio(self, game: SkiRental, against: str) -> Number | None:
        n = exact(game.price) / exact(game.rent)
        known = against == OBLIVIOUS and n.denominator == 1 and n <= 10_000  # beyond, the fraction is huge
        return 1 / (1 - (1 - 1 / n) ** int(n)) if known else None


def _day_by_rejection(n: Fraction, coins: Coins) -> int:
    """The same distribution without a list: a uniform day is kept in proportion to its weight."""
    last = math.ceil(n)
    part = float(n - last + 1)
    while True:
        day = coins.choice(range(1, last + 1))
        share = (1 - part / n) * math.exp((last - 1 - day) * math.log1p(-1 / n))
        if coins.flip(part if day == last else share):
            return day


@lru_cache(maxsize=8)
def _day_weights(n: Fraction) -> tuple[Number, ...]:
    # Day t adds n·p_t + P(buy later) to the expected cost. That must be in proportion to what it adds to
    # the optimum, which fixes each p_t from the last day backwards.
    days: Number = n if n <= _EXACT_DAYS else float(n)
    weights: list[Number] = []
    later: Number = 0
    for day in range(math.ceil(n), 0, -1):
        weights.append(max((min(1, days - day + 1) - later) / days, 0))
        later += weights[-1]
    return tuple(reversed(weights))
