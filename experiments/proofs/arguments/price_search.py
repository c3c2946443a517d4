"""Price search: √φ without coins, and about log φ with them.

Prices lie in [m, M], and φ = M/m. Accepting the first price of at least √(mM) has the ratio √φ. Offering that
price, and then M if it is taken or m if not, shows that this is best. For φ = 2^j, a reservation price drawn
from 2m, 4m ... M stays below j·2^j/(2^j − 1), and prices that climb and crash show that no algorithm does
much better (El-Yaniv, Fiat, Karp and Turpin, 2001).
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from adversaries import Bait, RisingPrices
from algorithms import RandomisedReservation, ReservationPrice
from experiments.analysis.claims import machine_of
from experiments.exact.best import solve_game
from experiments.exact.model.guards import seems_randomised
from experiments.exact.solve import expected_cost
from experiments.exact.yao import yao_bound
from experiments.plots.panels import plot_lines
from experiments.proofs.instances import Inapplicable, fitted
from experiments.proofs.records import EXACT
from experiments.proofs.steps import Argument, Setting, compared, from_solution, solved, unchecked
from games import PriceSearch, play
from games.core.described import name_of
from games.core.numbers import Number, exact, positive
from games.core.players import ADAPTIVE_OFFLINE, OBLIVIOUS, Algorithm

if TYPE_CHECKING:
    from matplotlib.axes import Axes


NEARLY = Fraction(999, 1000)


def argue(
    seed: int, algorithm: Algorithm | None = None, low: Number | str = 1, high: Number | str = 64
) -> Argument:
    m, top = exact(positive(low, "the lowest price")), exact(positive(high, "the highest price"))
    phi = top / m
    root, j = Fraction(math.isqrt(phi.numerator), math.isqrt(phi.denominator)), int(phi).bit_length() - 1
    square, power = root**2 == phi, phi == 2**j
    if not 2 <= phi <= 1024 or not (square or power):
        raise Inapplicable(
            f"exact checks need high/low to be a square or a power of 2, from 2 to 1024: {phi}"
        )
    # The worst prices are those that a reservation price just accepts, and those that it just refuses.
    thresholds = {top, *(m * 2**i for i in range(1, j + 1))}
    if square:
        thresholds.add(m * root)
    rungs = sorted(thresholds)
    game = PriceSearch(m, top, len(rungs) + 1, prices=[m, *rungs, *(NEARLY * rung for rung in rungs)])
    players = [fitted(game, algorithm)] if algorithm else [ReservationPrice(), RandomisedReservation()]
    tosses = (
        [seems_randomised(machine_of(game, player)) for player in players] if algorithm else [False, True]
    )
    if algorithm and not (power if tosses[0] else square):
        raise Inapplicable(
            f"the bound for {name_of(algorithm)} needs high/low to be a power of 4, such as 64"
        )
    yield Setting(PriceSearch(m, top, game.days), players, lambda ax: _draw(game, players, ax))
    yield f"The solver's steps cover every sequence in {game!r}."

    if not square:
        yield unchecked("The deterministic bounds are √φ.", "√φ is irrational")
    else:
        for player in (each for each, random in zip(players, tosses, strict=True) if not random):
            claim = f"{name_of(player)} has a ratio of at most √φ."
            yield solved(claim, game, player, OBLIVIOUS, "≤", root)
            match = play(game, player, Bait(), rng=seed)
            claim = "Offering √(mM), and then M if it is taken or m if not, forces √φ."
            yield compared(claim, match.ratio, "≥", root, "one run", witness=match.requests)
        claim = "No deterministic algorithm beats √φ."
        yield from_solution(claim, solve_game(game, ADAPTIVE_OFFLINE), "=", root)

    if not power:
        yield unchecked("The randomised bounds are about log φ.", "φ is not a power of 2")
        return
    supremum = j * phi / (phi - 1)
    if algorithm is None:
        claim = "With prices 0.1% under its thresholds, RandomisedReservation is 0.1% under j·2^j/(2^j − 1)."
        yield solved(claim, game, players[1], OBLIVIOUS, "=", NEARLY * supremum)
    elif tosses[0]:
        claim = f"{name_of(algorithm)} has a ratio of at most j·2^j/(2^j − 1)."
        yield solved(claim, game, algorithm, OBLIVIOUS, "≤", supremum)
    bound = yao_bound(PriceSearch(m, top, j + 1, prices=[m, *rungs]), RisingPrices()).ratio
    claim = "If prices double or crash with equal chances, no algorithm beats (j + 1)/(3 − 2/φ)."
    scope = "the best response to that distribution, by backward induction"
    yield compared(claim, bound, "=", (j + 1) / (3 - 2 / phi), scope, kind=EXACT)


def _draw(game: PriceSearch, players: Sequence[Algorithm], ax: "Axes | None") -> "Axes":
    prices = list(game.all_requests())
    # A slow climb, which offers each reservation price before any higher one, and then a crash.
    climbs = [[*prices[1 : peak + 1], prices[0]] for peak in range(len(prices))]
    lines = {
        name_of(player): [
            max(climb) / expected_cost(PriceSearch(game.low, game.high, len(climb)), player, climb)
            for climb in climbs
        ]
        for player in players
    }
    names = ("Exact expected ratios when prices climb and then crash", "highest price", "ratio")
    return plot_lines(prices, lines, names, ax, levels={"√φ": math.sqrt(game.fluctuation)})
