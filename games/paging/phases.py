"""The phase partition."""

from collections.abc import Iterable
from dataclasses import dataclass

from games.core.arguments import names
from games.core.game import Request
from games.core.numbers import whole
from games.core.sequences import RequestArray, as_sequence


@dataclass(frozen=True)
class Phase:
    """The requests start..stop-1: a maximal run with at most k distinct pages."""

    start: int
    stop: int
    pages: tuple[Request, ...]
    """Its distinct pages, in order of first request."""
    clean: tuple[Request, ...]
    """Those that the previous phase did not request."""
    stale: tuple[Request, ...]
    """Those that it did."""

    def __len__(self) -> int:
        return self.stop - self.start


def phases(requests: Iterable[Request], k: int, initial: Iterable[Request] = ()) -> list[Phase]:
    """Cut a sequence into k-phases. The pages in `initial` count as the phase before the first.

    >>> [(phase.pages, phase.clean) for phase in phases("abacb", 2)]
    [(('a', 'b'), ('a', 'b')), (('c', 'b'), ('c',))]
    """
    whole(k, "k")
    listed = as_sequence(requests)
    starts: list[int] = []
    runs: list[dict[Request, None]] = []
    for time, page in enumerate(
        listed if isinstance(listed, RequestArray) else names(listed, "requests", "pages")
    ):
        if not runs or (page not in runs[-1] and len(runs[-1]) == k):
            starts.append(time)
            runs.append({})
        runs[-1][page] = None
    previous, found = dict.fromkeys(names(initial, "initial", "pages")), []
    for start, stop, pages in zip(starts, [*starts[1:], len(listed)], runs, strict=False):
        clean = tuple(page for page in pages if page not in previous)
        found.append(
            Phase(start, stop, tuple(pages), clean, tuple(page for page in pages if page in previous))
        )
        previous = pages
    return found
