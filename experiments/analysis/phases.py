"""What happens in each phase of a sequence."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from adversaries.sequences import Replay
from experiments.analysis.paging import require_paging
from games.core.coins import Rng
from games.core.ending import require_plain
from games.core.game import Request
from games.core.io.tables import Table, Tabular
from games.core.numbers import Number
from games.core.players import Algorithm
from games.core.sequences import as_sequence
from games.paging.game import Paging
from games.paging.phases import Phase, phases
from games.referee.loop import play


@dataclass(frozen=True)
class PhaseStatistics(Tabular):
    """The k-phases of one sequence, with what each cost."""

    game: Paging
    phases: tuple[Phase, ...] = field(repr=False)
    optimum: tuple[Number, ...] = field(repr=False)
    """How much each phase adds to the offline optimum."""
    algorithm: str | None = None
    costs: tuple[Number, ...] | None = field(default=None, repr=False)
    """What the algorithm paid in each phase, in one run."""
    seed: int | None = None
    """The seed of that run, if a coin was tossed."""

    @property
    def clean(self) -> tuple[int, ...]:
        """How many pages each phase requests that the one before did not."""
        return tuple(len(phase.clean) for phase in self.phases)

    @property
    def stale(self) -> tuple[int, ...]:
        """How many it requests that the one before did."""
        return tuple(len(phase.stale) for phase in self.phases)

    def table(self) -> Table:
        columns: dict[str, Any] = {
            "phase": range(1, len(self.phases) + 1),
            "requests": map(len, self.phases),
            "clean": self.clean,
            "stale": self.stale,
            "optimum": self.optimum,
        }
        names, values = list(columns), list(columns.values())
        if self.algorithm is not None:
            names, values = [*names, self.algorithm], [*values, self.costs]
        notes = [] if self.seed is None else [f"The algorithm's costs are from one run (seed {self.seed})."]
        return Table(names, list(zip(*values, strict=True)), f"Phases in {self.game!r}", notes)


def phase_statistics(
    game: Paging, requests: Iterable[Request], algorithm: Algorithm | None = None, *, rng: Rng = None
) -> PhaseStatistics:
    """Each phase's clean and stale pages and costs. The initial cache counts as the phase before the first.

    >>> statistics = phase_statistics(Paging(2, pages=4), [0, 2, 0, 3, 1])
    >>> statistics.clean, statistics.stale
    ((1, 2), (1, 0))
    """
    require_paging(game)
    require_plain(game, "phase_statistics")
    listed = as_sequence(requests)
    game.check_requests(listed)
    found = tuple(phases(listed, game.k, game.initial))
    ends = [phase.stop for phase in found]
    if algorithm is None or not found:
        return PhaseStatistics(game, found, _rises(game.prefix_optima(listed, ends) if found else ()))
    match = play(game, algorithm, Replay(listed), rng=rng, checkpoints=ends)
    optimum = _rises(mark.adversary_cost for mark in match.checkpoints)
    costs = _rises(mark.algorithm_cost for mark in match.checkpoints)
    return PhaseStatistics(
        game, found, optimum, match.algorithm, costs, match.seed if match.randomised else None
    )


def _rises(totals: Iterable[Number]) -> tuple[Number, ...]:
    return tuple(after - before for before, after in pairwise([0, *totals]))
