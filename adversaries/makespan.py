"""The lower bounds for scheduling on m machines."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, pairwise

from adversaries.classes import AdaptiveOffline, Oblivious
from adversaries.mixtures import FiniteDistribution
from games.core.coins import SampledCoins
from games.core.errors import IllegalMove, InputError
from games.core.game import Request
from games.core.numbers import whole
from games.makespan.game import Makespan
from games.referee.adaptive import View

MOST_GEOMETRIC = 5


def _require_jobs(game: Makespan, jobs: Sequence[int], player: object) -> None:
    try:
        game.check_requests(jobs)
    except IllegalMove as error:
        sizes = ", ".join(map(str, sorted(set(jobs))))
        raise InputError(
            f"{player!r} needs the sizes {sizes} and a total of {sum(jobs)}: {error.rule}"
        ) from None


class ListSchedulingTrap(Oblivious, trusted=True):
    """m(m − 1) jobs of size 1, then one of size m. List scheduling ends at 2m − 1, and the optimum at m."""

    game: Makespan
    plays = Makespan

    def fit(self, game: Makespan) -> None:
        whole(game.machines, f"the number of machines for {self!r}", most=1_000)
        _require_jobs(game, self._jobs(game.machines), self)

    def requests(self, coins: SampledCoins) -> list[int]:
        return self._jobs(self.game.machines)

    @staticmethod
    def _jobs(m: int) -> list[int]:
        return [1] * (m * (m - 1)) + [m]


class Layers(AdaptiveOffline, trusted=True):
    """Layers of m equal jobs and then a large one. It stops if two jobs of a layer share a machine.

    That forces 3/2 on two machines, 5/3 on three, and 1.707 on more (Faigle, Kern and Turán, 1989).
    """

    game: Makespan
    plays = Makespan

    def fit(self, game: Makespan) -> None:
        _require_jobs(game, self.jobs(game.machines), self)

    @staticmethod
    def jobs(m: int) -> list[int]:
        """The sequence against an algorithm that keeps its machines level. 70/29 stands for 1 + √2."""
        if m <= 2:
            sizes = [1]
        elif m == 3:
            sizes = [1, 3]
        else:
            sizes = [29, 70]
        return [size for size in sizes for _ in range(m)] + [2 * sizes[-1]]

    def start(self, view: View, coins: SampledCoins) -> None:
        self.coming = self.jobs(self.game.machines)

    def request(self, view: View, coins: SampledCoins) -> Request | None:
        loads, level = view.configuration, view.steps % self.game.machines == 0
        if view.steps == len(self.coming) or (level and loads[0] != loads[-1]):
            return None
        return self.coming[view.steps]


class GeometricJobs(FiniteDistribution, trusted=True):
    """Yao's distribution for scheduling, with the bound 1/(1 − (1 − 1/m)^m), or 4/3 on two machines.

    Small jobs come first, then between 1 and m large ones, each m/(m − 1) times the last. The optimum gives
    the latest job a machine of its own, and fills the others exactly (Chen, van Vliet and Woeginger; Sgall).
    """

    plays = Makespan

    def fit(self, game: Makespan) -> None:
        whole(game.machines, f"the number of machines for {self!r}", least=2, most=MOST_GEOMETRIC)
        _, longest = self.support(game)[-1]
        _require_jobs(game, longest, self)

    def support(self, game: Makespan) -> list[tuple[Fraction, list[int]]]:
        m = game.machines
        large = [m**i * (m - 1) ** (m - 1 - i) for i in range(m)]
        # The small jobs are cut wherever one of those optima has to start on another machine.
        cuts = {0}
        for i, latest in enumerate(large):
            cuts.update(accumulate([latest - earlier for earlier in large[:i]] + [latest] * (m - 1 - i)))
        small = [end - start for start, end in pairwise(sorted(cuts))]
        return [(Fraction(1, m), small + large[:count]) for count in range(1, m + 1)]
