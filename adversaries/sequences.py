"""Oblivious adversaries that play one fixed sequence."""

from collections.abc import Iterable, Iterator
from itertools import chain, cycle

from adversaries.classes import Oblivious
from games.core.arguments import several
from games.core.coins import SampledCoins
from games.core.errors import InputError
from games.core.game import Request
from games.core.io.pandas_input import column_values
from games.core.sequences import RequestArray


class Replay(Oblivious, trusted=True):
    """The given requests: a list, an array, or a trace from `read_trace`."""

    def __init__(self, requests: Iterable[Request]) -> None:
        self.sequence = RequestArray.of(requests)
        self._remember(self.sequence)  # and not an iterator that is now spent
        if not self.sequence:
            raise InputError("there are no requests to replay")

    def requests(self, coins: SampledCoins) -> RequestArray:
        return self.sequence

    def __repr__(self) -> str:
        return f"Replay({len(self.sequence):,} requests)"


class Periodic(Oblivious, trusted=True):
    """`prefix` once and then `loop` for ever. With an empty loop it stops after the prefix."""

    def __init__(self, loop: Iterable[Request], prefix: Iterable[Request] = ()) -> None:
        self.loop = tuple(several(column_values(loop, "requests"), "loop", "requests"))
        self.prefix = tuple(several(column_values(prefix, "requests"), "prefix", "requests"))
        self._remember(list(self.loop), prefix=list(self.prefix))
        self.endless = bool(self.loop)

    def requests(self, coins: SampledCoins) -> Iterator[Request]:
        return chain(self.prefix, cycle(self.loop))
