"""Hill climbing over request sequences, for the search and for the solver's lower bounds."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from games.core.coins import SampledCoins
from games.core.game import Request

T = TypeVar("T")

LENGTH_CHARGE = 1e-5
"""Of two sequences that score alike, this charge for each request prefers the one that is easier to read."""


def mutated(sequence: list[Request], requests: Sequence[Request], coins: SampledCoins) -> list[Request]:
    """A neighbour: one request changed or added, or one stretch removed or repeated."""
    at = coins.choice(range(len(sequence) + 1))
    end = at + coins.choice(range(1, coins.choice([2, len(requests) + 2, len(sequence) + 2])))
    before, stretch, after = sequence[:at], sequence[at:end], sequence[end:]
    new = [coins.choice(requests)]
    return before + coins.choice([new + stretch[1:], new + stretch, [], stretch * 2]) + after


def climb(
    best: T,
    bar: float,
    neighbour: Callable[[T], T | None],
    value: Callable[[T, float], float | None],
    going_on: Callable[[float], bool],
) -> T:
    """Move to a neighbour whenever it is no worse, for as long as `going_on(the best value)`.

    `bar` is the value of `best`. `value(rival, bar)` is the rival's, or None if it falls short.
    """
    while going_on(bar):
        rival = neighbour(best)
        if rival and rival != best and (reached := value(rival, bar)) is not None:
            best, bar = rival, reached
    return best
