"""The short way to write a k-server algorithm."""

from abc import abstractmethod

from games.core.coins import Coins
from games.core.game import Answer, Request
from games.core.players import Algorithm
from games.servers.game import KServer, Servers


class ServerPolicy(Algorithm, trusted=True):
    """A k-server algorithm that moves one server, and only to an uncovered request.

    Define `choose`, and if the policy has a state, `start(servers)` and `accessed(point)`.
    """

    game: KServer
    plays = KServer

    @abstractmethod
    def choose(self, servers: Servers, point: Request, coins: Coins) -> Request:
        """The position from which a server moves to the uncovered `point`."""

    def accessed(self, point: Request) -> None:
        """Called after every request, covered or not."""

    def serve(self, servers: Servers, point: Request, coins: Coins) -> Answer:
        moves = () if point in servers else ((self.choose(servers, point, coins), point),)
        self.accessed(point)
        return moves
