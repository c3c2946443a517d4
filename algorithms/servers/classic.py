"""k-server algorithms for any metric. Ties go to the server on the lowest point."""

from algorithms.servers.policy import ServerPolicy
from games.core.coins import Coins
from games.core.game import Answer, Request
from games.core.numbers import Number, exact, reciprocal
from games.core.players import Algorithm
from games.servers.game import KServer, Servers


class Greedy(ServerPolicy, trusted=True):
    """Move the nearest server. Not competitive."""

    def choose(self, servers: Servers, point: Request, coins: Coins) -> Request:
        return min(servers, key=lambda server: self.game.metric.distance(server, point))


class Harmonic(ServerPolicy, trusted=True):
    """Move a server with probability proportional to 1/distance (Raghavan and Snir, 1989)."""

    def choose(self, servers: Servers, point: Request, coins: Coins) -> Request:
        return coins.choice(
            servers, [reciprocal(self.game.metric.distance(server, point)) for server in servers]
        )


class Balance(ServerPolicy, trusted=True):
    """Move the server whose total distance is least after the move (Manasse, McGeoch and Sleator, 1990).

    It is k-competitive on k + 1 points.
    """

    def start(self, servers: Servers) -> None:
        self.travelled = [exact(0)] * len(servers)  # in the order of `servers`

    def choose(self, servers: Servers, point: Request, coins: Coins) -> Request:
        distance = self.game.metric.distance
        after = [
            so_far + exact(distance(server, point))
            for server, so_far in zip(servers, self.travelled, strict=True)
        ]
        mover = after.index(min(after))
        del self.travelled[mover]
        moved = self.game.configuration([*servers[:mover], *servers[mover + 1 :], point])
        self.travelled.insert(moved.index(point), after[mover])
        least = min(self.travelled)  # only differences matter, and they can recur
        self.travelled = [so_far - least for so_far in self.travelled]
        return servers[mover]

    def _published_ratio(self, game: KServer, against: str) -> Number | None:
        return game.k if len(game.metric) == game.k + 1 else None


class WorkFunction(Algorithm, trusted=True):
    """The work function algorithm: move the server x that minimises W(X − x + r) + d(x, r).

    It is (2k − 1)-competitive (Koutsoupias and Papadimitriou, 1995). Ties go to the server on the lowest
    point. `method` is "table", "flow" or "auto", as in `KServer.work_function`; all make the same moves,
    and only a table is finite-state.
    """

    game: KServer
    plays = KServer

    def __init__(self, method: str = "auto") -> None:
        self.method = method

    def start(self, servers: Servers) -> None:
        # That of the metric, also in a subclass that charges otherwise.
        self.work = KServer.work_function(self.game, method=self.method)

    def serve(self, servers: Servers, point: Request, coins: Coins) -> Answer:
        self.work = self.work.after(point).normalised()
        return () if point in servers else ((self.work.cheapest_server(servers, point), point),)

    def _published_ratio(self, game: KServer, against: str) -> Number | None:
        return game.k if len(game.metric) == game.k + 1 else None
