"""Oblivious adversaries that play one fixed sequence."""

from collections.abc import Iterable, Iterator
from itertools import chain, count, cycle, repeat

from adversaries.classes import Oblivious
from algorithms.servers.classic import Greedy
from games.core.coins import SampledCoins
from games.core.errors import InputError
from games.core.game import Request
from games.core.numbers import whole
from games.core.sequences import RequestArray
from games.paging.game import Paging
from games.referee.run import Run
from games.servers.game import KServer


class Replay(Oblivious):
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


class Periodic(Oblivious):
    """`prefix` once and then `loop` for ever. With an empty loop it stops after the prefix."""

    def __init__(self, loop: Iterable[Request], prefix: Iterable[Request] = ()) -> None:
        self.loop, self.prefix = tuple(loop), tuple(prefix)
        self._remember(list(self.loop), prefix=list(self.prefix))
        self.endless = bool(self.loop)

    def requests(self, coins: SampledCoins) -> Iterator[Request]:
        return chain(self.prefix, cycle(self.loop))


class _PagingTrap(Oblivious):
    game: Paging
    plays = Paging

    def fit(self, game: Paging) -> None:
        game.spare_points(game.k + 1, self)
        if game.restricted:
            raise InputError(f"{self!r} needs free requests, and {game!r} restricts them")


class LIFOTrap(_PagingTrap):
    """p_1 .. p_k, then p_(k+1), p_k for ever. LIFO faults on each of those, and the optimum once."""

    endless = True

    def requests(self, coins: SampledCoins) -> Iterator[Request]:
        *first, extra = self.game.spare_points(self.game.k + 1, self)
        return chain(first, cycle([extra, first[-1]]))


class LFUTrap(_PagingTrap):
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


class GreedyTrap(Oblivious):
    """Draw a server away, then alternate between two close points. Greedy shuttles one server for ever."""

    plays = KServer
    endless = True

    def fit(self, game: KServer) -> None:
        self._find(game)

    def requests(self, coins: SampledCoins) -> Iterator[Request]:
        prefix, loop = self._find(self.game)
        return chain(prefix, cycle(loop))

    @staticmethod
    def _find(game: KServer) -> tuple[list[Request], list[Request]]:
        points, distance = game.metric.points, game.metric.distance
        for a in points if 1 < game.k < len(points) else ():
            b = min((point for point in points if point != a), key=lambda point: distance(a, point))
            for far in sorted(points, key=lambda point: -distance(a, point)):
                run = Run(game, Greedy(), SampledCoins(0))
                # A server that moves from a to b and back will do so again.
                if [run.serve(point) for point in (far, a, b, a, b)][-2:] == [distance(a, b)] * 2:
                    return [far], [a, b]
        raise InputError(f"GreedyTrap found no two points of {game!r} between which Greedy shuttles a server")
