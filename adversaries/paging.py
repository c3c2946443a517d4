"""The sequences on which LIFO and LFU are not competitive."""

from collections.abc import Iterator
from itertools import chain, count, cycle, repeat

from adversaries.classes import Oblivious
from games.core.coins import SampledCoins
from games.core.errors import InputError
from games.core.game import Request
from games.core.numbers import whole
from games.paging.game import Paging


class _PagingTrap(Oblivious, trusted=True):
    game: Paging
    plays = Paging

    def fit(self, game: Paging) -> None:
        game.spare_points(game.k + 1, self)
        if game.restricted:
            raise InputError(f"{self!r} needs free requests, and {game!r} restricts them")


class LIFOTrap(_PagingTrap, trusted=True):
    """p_1 .. p_k, then p_(k+1), p_k for ever. LIFO faults on each of those, and the optimum once."""

    endless = True

    def requests(self, coins: SampledCoins) -> Iterator[Request]:
        *first, extra = self.game.spare_points(self.game.k + 1, self)
        return chain(first, cycle([extra, first[-1]]))


class LFUTrap(_PagingTrap, trusted=True):
    """p_1^m .. p_(k−1)^m, then (p_k, p_(k+1))^(m−1), on which LFU faults and the optimum does not.

    Without `m` it goes on for ever, doubling m each round.
    """

    def __init__(self, m: int | None = None) -> None:
        self.m = None if m is None else whole(m, "m", least=2)
        self.endless = m is None

    def requests(self, coins: SampledCoins) -> Iterator[Request]:
        *favourites, a, b = self.game.spare_points(self.game.k + 1, self)
        for m in (2**i for i in count(1)) if self.m is None else [self.m]:
            for page in favourites:
                yield from repeat(page, m)
            for _ in range(m - 1):
                yield from (a, b)
