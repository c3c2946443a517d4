"""The two classes of paging algorithms that fault at most k times a phase."""

from dataclasses import replace
from typing import TypeAlias

from experiments.analysis.claims import MAX_STATES, Claim, Watched, machine_of, watch
from experiments.analysis.verdict import Verdict
from games.core.described import name_of
from games.core.ending import require_plain
from games.core.errors import InputError
from games.core.game import Request
from games.core.players import Algorithm
from games.paging.game import Paging

Pages: TypeAlias = frozenset[Request]


def require_paging(game: object) -> None:
    """Refuse any other game."""
    if not isinstance(game, Paging):
        raise InputError(f"expected a paging game, such as Paging(3, pages=5), but got {game!r}")


def starts_phase(phase: Pages, page: Request, k: int) -> bool:
    """Whether `page` would be one too many for the phase that has requested these pages."""
    return page not in phase and len(phase) == k


def is_marking(game: Paging, algorithm: Algorithm, *, max_states: int = MAX_STATES) -> Verdict:
    """Whether the algorithm never evicts a page that the current phase has requested, whatever its coins.

    The initial pages may count as unmarked, as they do for Marking, or as marked, as they do for FWF. A
    counterexample is for the first reading, and is given only if both fail.

    >>> from algorithms import FIFO
    >>> is_marking(Paging(3, pages=5), FIFO()).counterexample.requests
    (0, 3)
    """
    require_paging(game)
    require_plain(game, "is_marking", final=True)
    machine = machine_of(game, algorithm)

    def watcher(marked: Pages, before: Pages, page: Request, after: Pages) -> Watched:
        marked = frozenset({page}) if starts_phase(marked, page, game.k) else marked | {page}
        return Watched(memory=marked, value=len(marked - after), facts=(marked - after,))

    complaint = "To serve {request} it evicts {0}, which this phase has requested."
    claim = Claim(f"{name_of(algorithm)} is a marking algorithm on {game!r}", "=", 0, complaint)
    unmarked = watch(claim, machine, frozenset(), watcher, max_states)
    if unmarked.holds is not False or not game.initial:
        return unmarked
    marked = watch(claim, machine, game.initial, watcher, max_states)
    if marked.holds is False:
        return unmarked
    return replace(marked, scope=f"{marked.scope}, with the initial pages marked")


def is_conservative(game: Paging, algorithm: Algorithm, *, max_states: int = MAX_STATES) -> Verdict:
    """Whether the algorithm loads at most k pages on any stretch with at most k distinct pages.

    >>> from algorithms import FIFO, FWF
    >>> [is_conservative(Paging(2, pages=3), algorithm).holds for algorithm in (FIFO(), FWF())]
    [True, False]
    """
    require_paging(game)
    require_plain(game, "is_conservative", final=True)

    def watcher(
        stretches: frozenset[tuple[Pages, int]], before: Pages, page: Request, after: Pages
    ) -> Watched:
        # Of the stretches that end here and hold the same pages, only the costliest matters.
        loads: dict[Pages, int] = {}
        for pages, so_far in (*stretches, (frozenset(), 0)):
            if len(grown := pages | {page}) <= game.k:
                loads[grown] = max(loads.get(grown, 0), so_far + len(after - before))
        worst = max(loads, key=lambda pages: (loads[pages], len(pages)))
        return Watched(memory=frozenset(loads.items()), value=loads[worst], facts=(worst,))

    complaint = "It faults {value} times on a final stretch that requests only {0}."
    claim = Claim(f"{name_of(algorithm)} is conservative on {game!r}", "≤", game.k, complaint)
    return watch(claim, machine_of(game, algorithm), frozenset(), watcher, max_states)
