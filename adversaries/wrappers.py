"""Adversaries made from other adversaries."""

from collections.abc import Iterator

from adversaries.classes import Adaptive, Oblivious
from games.core.coins import SampledCoins
from games.core.errors import InputError
from games.core.game import Game, Request
from games.core.players import CLAIRVOYANT, fresh, require
from games.referee.adaptive import AdaptiveSide


class ObliviousCopy(Oblivious, trusted=True):
    """The requests that an adaptive adversary makes against a private copy of the algorithm.

    Against a deterministic algorithm nothing changes. Against a randomised one it loses sight of the coins.
    """

    def __init__(self, adversary: Adaptive) -> None:
        if not isinstance(adversary, Adaptive) or adversary.kind == CLAIRVOYANT:
            raise InputError(
                f"ObliviousCopy takes an adaptive-online or adaptive-offline adversary, not {adversary!r}"
            )
        self.adversary = adversary
        self.endless = adversary.endless

    def fit(self, game: Game) -> None:
        require(game, self.adversary, Adaptive)

    def requests(self, coins: SampledCoins) -> Iterator[Request]:
        run = self.private_run(coins)
        for request in AdaptiveSide(run, fresh(self.adversary, self.game), coins):
            run.serve(request)
            yield request
