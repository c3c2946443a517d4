"""Online bidding: bid until a bid reaches the unknown target, and pay for every bid."""

from collections.abc import Iterable

from games.amounts import is_integer
from games.core.errors import IllegalMove
from games.core.game import Answer, Game, Request
from games.core.immutable import WriteOnce
from games.core.io.usage import Usage
from games.core.numbers import whole

MAX_TARGET = 10**9


class Bidding(WriteOnce, Game, trusted=True):
    """Bids are made until one reaches an unknown target, from 1 to `most`. Their sum is the cost.

    The requests count 1, 2, 3 ... up to the target, so the request u says that the target is at least u. The
    configuration is the highest bid. An answer is that bid again if it is still enough, and else a new one.

    >>> Bidding(10).optimum([1, 2, 3])
    3
    """

    strict = True
    initial = 0
    opening = 0

    _usage = Usage(examples=["bidding(8)"])

    def __init__(self, most: int) -> None:
        self.most = whole(most, "the greatest target", most=MAX_TARGET)
        self.requests = range(1, self.most + 1)
        self._seal()

    def advance(self, last: int, at_least: Request) -> int:
        if last == self.most:
            raise IllegalMove(f"the target is at most {self.most}")
        if not is_integer(at_least) or at_least != last + 1:
            raise IllegalMove(f"the requests count upwards, so the next is {last + 1}, not {at_least!r}")
        return last + 1

    def answers(self, bid: int, at_least: int) -> range:
        return range(bid, bid + 1) if bid >= at_least else range(at_least, self.most + 1)

    def move(self, bid: int, at_least: int, answer: Answer) -> tuple[int, int]:
        if bid >= at_least:
            if answer != bid:
                raise IllegalMove(f"the bid {bid} still stands, and must be the answer, not {answer!r}")
            return bid, 0
        if not is_integer(answer) or not at_least <= answer <= self.most:
            raise IllegalMove(f"a bid must be a whole number from {at_least} to {self.most}, not {answer!r}")
        return int(answer), int(answer)

    def optimum(self, requests: Iterable[Request]) -> int:
        return len(self._checked(requests))

    def schedule(self, requests: Iterable[Request]) -> list[int]:
        target = self.optimum(requests)
        return [target] * target

    def _arguments(self) -> dict[str, object]:
        return {"most": self.most}

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.most})"
