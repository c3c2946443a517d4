"""The cow path: search a line for a target whose side and distance are unknown."""

from collections.abc import Iterable
from typing import NamedTuple

from games.amounts import is_integer
from games.core.errors import IllegalMove
from games.core.game import Answer, Game, Request
from games.core.immutable import WriteOnce
from games.core.io.usage import Usage
from games.core.numbers import whole

MAX_DISTANCE = 100_000


class Searched(NamedTuple):
    """A searcher's configuration. It has visited the points from `left` to `right`."""

    left: int
    right: int
    here: int
    found: bool


class CowPath(WriteOnce, Game, trusted=True):
    """A target is hidden on a line, at most `far` from the start. The cost is the way walked to find it.

    The target, a whole number other than 0, is requested 2·far times, and the algorithm is shown None. An
    answer visits the next new point on one side. Once the target is found, the answer is to stay there.

    >>> CowPath(2).optimum([-2, -2, -2, -2])
    2
    """

    strict = True
    initial = Searched(0, 0, 0, False)

    _usage = Usage(examples=["cow-path(3)"])

    def __init__(self, far: int) -> None:
        self.far = whole(far, "the greatest distance", most=MAX_DISTANCE)
        self.horizon = 2 * self.far
        self.requests = tuple(point for point in range(-self.far, self.far + 1) if point)
        self._seal()

    def advance(self, first: int | None, target: Request) -> int:
        if not is_integer(target) or not 0 < abs(target) <= self.far:
            raise IllegalMove(f"the target is a whole number within {self.far} of 0, and not 0: {target!r}")
        if first not in (None, target):
            raise IllegalMove(f"the target stays at {first}")
        return int(target)

    def observe(self, first: int | None, target: Request) -> None:
        return None

    def answers(self, searched: Searched, target: Request) -> list[int]:
        left, right, here, found = searched
        return [here] if found else [point for point in (left - 1, right + 1) if abs(point) <= self.far]

    def move(self, searched: Searched, target: Request, answer: Answer) -> tuple[Searched, int]:
        allowed = self.answers(searched, target)
        if not is_integer(answer) or answer not in allowed:
            raise IllegalMove(f"the answer must be {' or '.join(map(str, allowed))}, not {answer!r}")
        left, right, here, _ = searched
        there = int(answer)
        return Searched(min(left, there), max(right, there), there, bool(there == target)), abs(there - here)

    def optimum(self, requests: Iterable[Request]) -> int:
        targets = self._checked(requests)
        # A sequence that is cut short may end before the straight walk does.
        return min(abs(int(targets[0])), len(targets)) if len(targets) else 0

    def schedule(self, requests: Iterable[Request]) -> list[int]:
        targets = map(int, self._checked(requests))
        return [max(-step, min(step, target)) for step, target in enumerate(targets, 1)]

    def _arguments(self) -> dict[str, object]:
        return {"far": self.far}

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.far})"
