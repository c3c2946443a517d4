"""List update algorithms. None of them pays for a swap."""

from abc import abstractmethod
from collections import Counter
from fractions import Fraction

from games.core.coins import Coins
from games.core.errors import IllegalMove
from games.core.game import Request
from games.core.numbers import Number
from games.core.players import OBLIVIOUS, Algorithm, begin, fresh
from games.list_update.game import ListUpdate, Order, moved


class ListPolicy(Algorithm, trusted=True):
    """A list update algorithm that only moves the requested item forward."""

    game: ListUpdate
    plays = ListUpdate

    @abstractmethod
    def place(self, ahead: Order, item: Request, coins: Coins) -> int:
        """How many of the items `ahead` stay ahead: 0 moves `item` to the front, and len(ahead) leaves it."""

    def serve(self, order: Order, item: Request, coins: Coins) -> Order:
        place = order.index(item)
        new_place = self.place(order[:place], item, coins)
        if new_place not in range(place + 1):
            raise IllegalMove(f"the item's new place must be one of 0 to {place}, not {new_place!r}")
        return moved(order, place, int(new_place))


class MoveToFront(ListPolicy, trusted=True):
    """Move the item to the front. Its 2n/(n + 1) is the best without coins (Sleator and Tarjan, 1985)."""

    def place(self, ahead: Order, item: Request, coins: Coins) -> int:
        return 0

    def _published_ratio(self, game: ListUpdate, against: str) -> Number | None:
        return Fraction(2 * game.n, game.n + 1) if game.cost == "full" else _partial(game, 2)


class Transpose(ListPolicy, trusted=True):
    """Move the item one place forward. Its ratio grows with the list."""

    def place(self, ahead: Order, item: Request, coins: Coins) -> int:
        return max(len(ahead) - 1, 0)


class FrequencyCount(ListPolicy, trusted=True):
    """Keep the list sorted by request counts. Its ratio grows with the list, and its state is not finite."""

    def start(self, order: Order) -> None:
        self.counts = dict.fromkeys(order, 0)

    def place(self, ahead: Order, item: Request, coins: Coins) -> int:
        counts = self.counts
        counts[item] += 1
        if counts[item] == 1 and all(counts.values()):  # only differences matter, and they can recur
            self.counts = {other: count - 1 for other, count in counts.items()}
        return sum(counts[other] >= counts[item] for other in ahead)


class BIT(ListPolicy, trusted=True):
    """Give each item a random bit. A request flips it, and moves the item to the front if it becomes 1.

    It is 7/4-competitive against oblivious adversaries (Reingold, Westbrook and Sleator, 1994).
    """

    def start(self, order: Order, coins: Coins) -> None:
        self.ones = {item for item in order if coins.flip()}

    def place(self, ahead: Order, item: Request, coins: Coins) -> int:
        self.ones ^= {item}
        return 0 if item in self.ones else len(ahead)

    def _published_ratio(self, game: ListUpdate, against: str) -> Number | None:
        return _partial(game, Fraction(7, 4)) if against == OBLIVIOUS else None


class Timestamp(ListPolicy, trusted=True):
    """Put the item before the first one that was requested at most once since its own last request.

    An item's first request leaves it alone. It is 2-competitive (Albers, 1998).
    """

    def start(self, order: Order) -> None:
        self.recent: list[Request] = []  # each item's last two requests, the latest first

    def place(self, ahead: Order, item: Request, coins: Coins) -> int:
        recent, place = self.recent, len(ahead)
        if item in recent:
            last = recent.index(item)
            since = Counter(recent[:last])
            place = next((i for i, other in enumerate(ahead) if since[other] <= 1), place)
            if item in recent[last + 1 :]:
                del recent[recent.index(item, last + 1)]
        recent.insert(0, item)
        return place

    def _published_ratio(self, game: ListUpdate, against: str) -> Number | None:
        return _partial(game, 2)


class COMB(Algorithm, trusted=True):
    """Play BIT with probability 4/5, and otherwise Timestamp.

    It is 8/5-competitive against oblivious adversaries (Albers, von Stengel and Werchner, 1995).
    """

    plays = ListUpdate

    def start(self, order: Order, coins: Coins) -> None:
        self.chosen = fresh(BIT() if coins.flip(Fraction(4, 5)) else Timestamp(), self.game)
        begin(self.chosen, order, coins)

    def serve(self, order: Order, item: Request, coins: Coins) -> Order:
        return self.chosen.serve(order, item, coins)

    def _published_ratio(self, game: ListUpdate, against: str) -> Number | None:
        return _partial(game, Fraction(8, 5)) if against == OBLIVIOUS else None


def _partial(game: ListUpdate, ratio: Number) -> Number | None:
    """With partial costs these ratios are tight on two items already. With full costs they are bounds."""
    return ratio if game.cost == "partial" and game.n > 1 else None
