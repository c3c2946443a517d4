"""Any requests in random order."""

from collections.abc import Iterable

from adversaries.classes import Oblivious, RandomOrder
from adversaries.sequences import Replay
from games.core.coins import SampledCoins
from games.core.errors import InputError
from games.core.game import Game, Request
from games.core.players import Adversary, fresh, require


class Shuffled(RandomOrder, trusted=True):
    """The requests of an oblivious adversary, or a given sequence, in random order."""

    def __init__(self, adversary: Oblivious | Iterable[Request]) -> None:
        if isinstance(adversary, Adversary | type) and not isinstance(adversary, Oblivious):
            raise InputError(f"Shuffled takes an oblivious adversary or a sequence, not {adversary!r}")
        self.adversary = adversary if isinstance(adversary, Oblivious) else Replay(adversary)
        self._remember(self.adversary)
        self.endless = self.adversary.endless

    def fit(self, game: Game) -> None:
        require(game, self.adversary, Oblivious)

    def requests(self, coins: SampledCoins) -> Iterable[Request]:
        inner = fresh(self.adversary, self.game)
        vars(inner)["_new_run"] = self._new_run
        return inner.requests(coins)
