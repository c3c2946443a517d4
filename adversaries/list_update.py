"""The lower bounds for list update."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import count, product

from adversaries.classes import AdaptiveOffline
from adversaries.mixtures import MAX_SUPPORT, FiniteDistribution
from games.core.coins import SampledCoins
from games.core.errors import InputError, LimitError
from games.core.game import Request
from games.core.numbers import whole
from games.list_update.game import ListUpdate
from games.referee.adaptive import View


class LastItem(AdaptiveOffline, trusted=True):
    """Request the algorithm's last item: the deterministic bound 2n/(n + 1) (Karp and Raghavan)."""

    plays = ListUpdate
    endless = True

    def request(self, view: View, coins: SampledCoins) -> Request:
        return view.configuration[-1]


class OnceOrThrice(FiniteDistribution, trusted=True):
    """Yao's distribution for list update, whose bound tends to 3/2 on long lists (Teia, 1993).

    Each pass goes through the adversary's own list, and requests each item once or, as a coin falls, three
    times. An item that comes three times goes to the front of that list. Without `passes` it never stops.
    """

    game: ListUpdate
    plays = ListUpdate

    def __init__(self, passes: int | None = None) -> None:
        self.passes = None if passes is None else whole(passes, "passes")
        self.endless = passes is None

    def requests(self, coins: SampledCoins) -> Iterator[Request]:
        return self._sequence(self.game, coins.flip)

    def support(self, game: ListUpdate) -> list[tuple[Fraction, list[Request]]]:
        if self.passes is None:
            raise InputError("an exact bound needs a finite sequence: give OnceOrThrice a number of passes")
        tosses = game.n * self.passes
        if tosses >= MAX_SUPPORT.bit_length():
            raise LimitError(
                f"{self!r} has 2^{tosses} sequences here, and at most {MAX_SUPPORT:,} are listed"
            )
        outcomes = product((False, True), repeat=tosses)
        return [
            (Fraction(1, 2**tosses), list(self._sequence(game, iter(outcome).__next__)))
            for outcome in outcomes
        ]

    def _sequence(self, game: ListUpdate, thrice: Callable[[], bool]) -> Iterator[Request]:
        order = list(game.initial)
        for _ in count() if self.passes is None else range(self.passes):
            for place, item in enumerate(tuple(order)):
                yield item
                if thrice():
                    yield from (item, item)
                    order.insert(0, order.pop(place))
