"""Where a statistical step's result must lie. The error rates are bounds, not normal approximations."""

import math
from bisect import bisect_left
from typing import NamedTuple

from games.core.numbers import harmonic


class Band(NamedTuple):
    """The least and the greatest result to accept."""

    low: float
    high: float


def binomial_band(trials: int, probability: float, error_rate: float) -> Band:
    """The counts that a binomial variable stays between, but for `error_rate`."""
    from scipy.special import bdtr

    def quantile(level: float) -> int:
        return bisect_left(range(trials), level, key=lambda count: float(bdtr(count, trials, probability)))

    return Band(low=quantile(error_rate / 2), high=quantile(1 - error_rate / 2))


def round_band(k: int, rounds: int, error_rate: float) -> Band:
    """Where the mean length of at least this many rounds of the walk on K_(k+1) lies, but for `error_rate`.

    Their total is a sum of geometric variables with p ≥ 1/k. By Chernoff's method, each tail
    beyond (1 ± d) times its mean has a probability of at most exp(−rounds·H_k·d²/(2 + 2d)).
    """
    h = float(harmonic(k))
    exponent = math.log(2 / error_rate) / (rounds * h)
    d = exponent + math.sqrt(exponent**2 + 2 * exponent)
    return Band(low=k * h * (1 - d), high=k * h * (1 + d))
