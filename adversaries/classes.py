"""The adversary classes. They differ in what the referee shows them, and in what they pay."""

from abc import ABC, abstractmethod
from collections.abc import Iterable

from games.core.coins import SampledCoins
from games.core.errors import ContractError
from games.core.game import Answer, Configuration, Request
from games.core.players import (
    ADAPTIVE_OFFLINE,
    ADAPTIVE_ONLINE,
    CLAIRVOYANT,
    OBLIVIOUS,
    RANDOM_ORDER,
    Adversary,
)
from games.referee.adaptive import View
from games.referee.run import Run


class Committed(Adversary, ABC, trusted=True):
    """What the classes share that name all their requests before the live run exists."""

    @abstractmethod
    def requests(self, coins: SampledCoins) -> Iterable[Request]:
        """Return or yield the sequence, which may be endless."""

    def private_run(self, coins: SampledCoins) -> Run:
        """A copy of the algorithm on coins of its own, to try requests on with `run.serve(request)`."""
        return self._new_run(coins.spawn())

    def _new_run(self, coins: SampledCoins) -> Run:
        """A run of the algorithm on these very coins, granted only while the referee takes the requests."""
        raise ContractError("`private_run` works only while the referee takes `requests`")


class Oblivious(Committed, trusted=True):
    """Knows the algorithm's code but never sees the live run, and pays the offline optimum."""

    kind = OBLIVIOUS


class RandomOrder(Committed, trusted=True):
    """Names its requests as an oblivious adversary does, but the referee shuffles them.

    It pays the offline optimum of the shuffled sequence. A match of n steps takes its first n requests.
    """

    kind = RANDOM_ORDER


class Adaptive(Adversary, ABC, trusted=True):
    """What the adaptive classes share: they choose each request after seeing the answers so far."""

    def start(self, view: View, coins: SampledCoins) -> None:
        """Set up before the first request."""

    @abstractmethod
    def request(self, view: View, coins: SampledCoins) -> Request | None:
        """The next request, or None to stop."""


class AdaptiveOnline(Adaptive, trusted=True):
    """Sees the algorithm's past and present, and pays for its own answers, each given at once."""

    kind = ADAPTIVE_ONLINE

    @abstractmethod
    def answer(self, configuration: Configuration, request: Request, coins: SampledCoins) -> Answer:
        """Its own answer to its request, from its own configuration, before the algorithm answers."""


class AdaptiveOffline(Adaptive, trusted=True):
    """Sees the algorithm's past and present, and pays the offline optimum of the final sequence."""

    kind = ADAPTIVE_OFFLINE


class Clairvoyant(Adaptive, trusted=True):
    """Adaptive offline, and also knows the algorithm's future coins through `view.foresee(requests)`.

    This is another model than the three standard classes, and `solve` does not cover it.
    """

    kind = CLAIRVOYANT
