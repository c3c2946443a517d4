"""Two algorithms run in the mind, of which the real one follows one at a time."""

from abc import abstractmethod
from fractions import Fraction

from algorithms.imagining import Imagining
from algorithms.predictions.general import adapted
from games.core.coins import Coins
from games.core.ending import require_plain
from games.core.errors import InputError
from games.core.game import Answer, Configuration, Game, Position, Request
from games.core.numbers import Number, exact, positive
from games.core.players import Algorithm, begin, fresh, require
from games.forecast.game import Forecast


class _Combiner(Algorithm, trusted=True):
    """It follows lazily, so a change of leader costs at most the distance between the two."""

    def __init__(self, algorithm: Algorithm, other: Algorithm) -> None:
        self.algorithm, self.other = algorithm, other

    @abstractmethod
    def elect(self, costs: list[Number], coins: Coins) -> None:
        """Set `leader` to 0 or 1, given what the two have just paid."""

    def fit(self, game: Game) -> None:
        require_plain(game, type(self).__name__)
        for member in (self.algorithm, self.other):
            require(game, adapted(game, member))

    def start(self, configuration: Configuration, coins: Coins | None = None) -> None:
        game = self.game
        self.algorithm = fresh(adapted(game, self.algorithm), game)
        self.other = fresh(adapted(game, self.other), game)
        self.positions: list[Position] = [game.position(game.initial), game.position(game.initial)]
        self.leader = 0
        begin(self.algorithm, self.positions[0].view, coins)
        begin(self.other, self.positions[1].view, coins)

    def serve(self, configuration: Configuration, request: Request, coins: Coins) -> Answer:
        costs = [
            position.serve(request, member.serve(position.view, request, coins))
            for member, position in zip((self.algorithm, self.other), self.positions, strict=True)
        ]
        self.elect(costs, coins)
        return self.game.follow(configuration, request, self.positions[self.leader].view)

    def _gain(self, costs: list[Number]) -> Number:
        """By how much the first did better than the second."""
        first, second = costs
        return first - second if self.game.maximise else second - first


class Combined(_Combiner, trusted=True):
    """Follow whichever of two algorithms has paid less so far (Wei, 2020).

    In paging it pays at most twice what the better one does, plus O(k).
    """

    lead: Number = 0

    def elect(self, costs: list[Number], coins: Coins) -> None:
        self.lead += self._gain(costs)
        if self.lead:
            self.leader = 0 if self.lead > 0 else 1


class RandomlyCombined(_Combiner, trusted=True):
    """Follow each of two algorithms in proportion to (1 − ε/k)^(its cost) (Blum and Burch, 2000; Wei, 2020).

    In paging it pays at most 1 + O(ε) times what the better one does, plus O(k/ε). In a game without a k,
    give the greatest distance between two configurations as `diameter`.
    """

    lead: Number = 0

    def __init__(
        self,
        algorithm: Algorithm,
        other: Algorithm,
        epsilon: Number | str = "1/4",
        diameter: Number | str | None = None,
    ) -> None:
        super().__init__(algorithm, other)
        self.epsilon = positive(epsilon, "epsilon")
        self.diameter = None if diameter is None else positive(diameter, "the diameter")

    def fit(self, game: Game) -> None:
        super().fit(game)
        if self._decay(game) <= 0:
            raise InputError(f"epsilon must be below k or the diameter, not {self.epsilon}")

    def _decay(self, game: Game) -> Fraction:
        diameter = self.diameter or getattr(game.game if isinstance(game, Forecast) else game, "k", None)
        if diameter is None:
            raise InputError(f"{game!r} has no k, so give {type(self).__name__} a diameter")
        return 1 - exact(self.epsilon) / exact(diameter)

    def start(self, configuration: Configuration, coins: Coins | None = None) -> None:
        super().start(configuration, coins)
        assert coins is not None
        self.decay = float(self._decay(self.game))
        self.leader = coins.choice((0, 1))

    def elect(self, costs: list[Number], coins: Coins) -> None:
        if costs[0] == costs[1]:
            return
        before = self._share()
        self.lead += self._gain(costs)
        after = self._share()
        # The least probability of a change that keeps the leader's distribution in proportion to the weights.
        if after < before and coins.flip(1 - after / before):
            self.leader = 1 - self.leader

    def _share(self) -> float:
        """The leader's share of the two weights."""
        lead = self.lead if self.leader == 0 else -self.lead
        lesser: float = self.decay ** abs(float(lead))
        return (1 if lead >= 0 else lesser) / (1 + lesser)


class UntilWrong(Imagining, trusted=True):
    """Run one algorithm while the predictions may still be right, and from then on follow another.

    The change costs only a constant. So where an additive constant is allowed and distances are bounded,
    this has the consistency of the first, and a robustness no worse than that or the ratio of the second.
    """

    game: Forecast
    plays = Forecast

    def __init__(self, algorithm: Algorithm, other: Algorithm) -> None:
        self.algorithm = algorithm
        self.other: Algorithm | None = other

    def fit(self, game: Forecast) -> None:
        require_plain(game, type(self).__name__)
        if game.predicted.once:
            raise InputError(f"{self!r} needs a prediction with each request, and {game!r} has only one")
        if game.requests is None:
            raise InputError(f"{self!r} needs finitely many requests and predictions, and {game!r} has not")
        assert self.other is not None
        for member in (self.algorithm, self.other):
            require(game, adapted(game, member))

    def start(self, configuration: Configuration, coins: Coins | None = None) -> None:
        self.promises = self.game.right.opening
        self._take(self.algorithm, coins)

    def _take(self, algorithm: Algorithm, coins: Coins | None) -> None:
        self._start_imagined(adapted(self.game, algorithm), self.game, coins)

    def serve(self, configuration: Configuration, request: Request, coins: Coins) -> Answer:
        if self.other is not None:
            if self.game.right.legal_requests(self.promises, [request]):
                self.promises = self.game.right.advance(self.promises, request)
            else:
                self._take(self.other, coins)
                self.other, self.promises = None, self.game.right.opening
        self._serve_imagined(request, coins)
        return self.game.follow(configuration, request, self.imagined)
