"""The sequence on which the greedy k-server algorithm is not competitive."""

from collections.abc import Iterator
from itertools import chain, cycle

from adversaries.classes import Oblivious
from algorithms.servers.classic import Greedy
from games.core.coins import SampledCoins
from games.core.errors import InputError
from games.core.game import Request
from games.referee.run import Run
from games.servers.game import KServer


class GreedyTrap(Oblivious, trusted=True):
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
        if 1 < game.k < len(points):
            for a in points:
                b = min((point for point in points if point != a), key=lambda point: distance(a, point))
                for far in sorted(points, key=lambda point: -distance(a, point)):
                    run = Run(game, Greedy(), SampledCoins(0))
                    # A server that moves from a to b and back will do so again.
                    if [run.serve(point) for point in (far, a, b, a, b)][-2:] == [distance(a, b)] * 2:
                        return [far], [a, b]
        raise InputError(f"GreedyTrap found no two points of {game!r} between which Greedy shuttles a server")
