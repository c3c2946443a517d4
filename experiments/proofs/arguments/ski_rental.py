"""Ski rental: 2 − 1/n without coins, and about 1.58 with them.

Skis cost n days' rent. Buying on day n has the ratio 2 − 1/n, and ending the season on the day of purchase
shows that no fixed day does better. A random day reaches 1/(1 − (1 − 1/n)^n), and by Yao's principle a season
of geometric length shows that this is best (Karlin, Manasse, McGeoch and Owicki, 1994).
"""

from fractions import Fraction

from adversaries import GeometricSeason, StopAtPurchase
from algorithms import BreakEven, BuyOnDay, RandomisedRental
from experiments.analysis.claims import machine_of
from experiments.exact.best import solve_game
from experiments.exact.model.automaton import BeliefAutomaton
from experiments.exact.model.guards import seems_randomised
from experiments.exact.yao import yao_bound
from experiments.plots.panels import plot_lines
from experiments.proofs.instances import Inapplicable, fitted
from experiments.proofs.records import EXACT
from experiments.proofs.steps import Argument, Setting, compared, from_solution, solved, throughout
from games import SkiRental, play
from games.core.described import name_of
from games.core.numbers import Number, exact, positive, quotient, rational
from games.core.players import ADAPTIVE_OFFLINE, OBLIVIOUS, Algorithm

MAX_DAYS = 100


def argue(
    seed: int, algorithm: Algorithm | None = None, rent: Number | str = 50, price: Number | str = 300
) -> Argument:
    game = SkiRental(rational(positive(rent, "the rent")), rational(positive(price, "the price")))
    n = exact(game.price) / exact(game.rent)
    if n.denominator != 1 or n > MAX_DAYS:
        raise Inapplicable(f"it needs the price to be a whole number of rents, up to {MAX_DAYS}, not {n}")
    fixed, random = 2 - 1 / n, 1 / (1 - (1 - 1 / n) ** int(n))
    players = [fitted(game, algorithm)] if algorithm else [BreakEven(), RandomisedRental()]
    season, lines = ["ski"] * (3 * int(n)), {}
    days = range(1, len(season) + 1)

    for player in players:
        name, machine = name_of(player), machine_of(game, player)
        beliefs = BeliefAutomaton(machine)
        belief, paid, ratios = beliefs.start, Fraction(0), []
        for day in days:
            cost, belief = beliefs.advance(belief, "ski")
            paid += cost
            ratios.append(quotient(paid, game.optimum(season[:day])))
        lines[name] = ratios
        if seems_randomised(machine):
            best, formula = random, "1/(1 − (1 − 1/n)^n)"
        else:
            best, formula = fixed, "2 − 1/n"
            match = play(game, player, StopAtPurchase(), len(season), rng=seed)
            claim = f"Ending the season when {name} buys forces 2 − 1/n."
            yield compared(claim, match.ratio, "≥", fixed, "one run", witness=match.requests)
        claim = f"{name}'s expected ratio is at most {formula} in each season of up to 3n days."
        yield throughout(claim, enumerate(ratios, 1), "≤", best, season)
        yield solved(f"{name} has that ratio over seasons of any length.", game, player, OBLIVIOUS, "=", best)

    if algorithm is None:
        claim = "Renting for n days and only then buying gives 2."
        yield solved(claim, game, BuyOnDay(int(n) + 1), OBLIVIOUS, "=", 2)
    claim = "No deterministic algorithm beats 2 − 1/n."
    yield from_solution(claim, solve_game(game, ADAPTIVE_OFFLINE), "=", fixed)
    claim = "No randomised algorithm beats 1/(1 − (1 − 1/n)^n)."
    scope = "the best response to the geometric season, by backward induction"
    yield compared(claim, yao_bound(game, GeometricSeason()).ratio, "=", random, scope, kind=EXACT)

    names = (f"Exact expected ratios on {game!r}", "days in the season", "ratio")
    levels = {"2 − 1/n": fixed, "1/(1 − (1 − 1/n)^n)": random}
    yield Setting(game, players, lambda ax: plot_lines(days, lines, names, ax, levels=levels))
