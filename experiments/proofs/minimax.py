"""Yao's principle on a short horizon: the zero-sum game as a linear program, solved from both sides."""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

from adversaries import Mixture
from experiments.exact.players.table import TableAlgorithm
from experiments.exact.solvers.linear_program import Program
from games.core.errors import LimitError
from games.core.game import Configuration, Game, Request
from games.core.numbers import Rational, rational

_MAX_VARIABLES = 50_000


@dataclass(frozen=True)
class Minimax:
    """The value of the game, and the two players' best mixed strategies."""

    value: Rational
    algorithm: TableAlgorithm
    distribution: Mixture
    sequences: list[tuple[Request, ...]]
    """The adversary's pure strategies."""


def minimax(game: Game, horizon: int) -> Minimax:
    """Minimise c subject to E[ALG] ≤ c·OPT on every sequence of this length.

    A variable is the probability of being in a configuration after a prefix, and giving an answer.
    That is the sequence form, which is as strong as mixing over all deterministic algorithms.
    """
    program = Program(_MAX_VARIABLES)
    ratio = program.variable(1)
    memory: dict[tuple[Request, ...], int] = {(): 0}
    arrivals: list[dict[Configuration, list[int]]] = [{game.initial: []}]
    paid: list[list[tuple[int, Rational]]] = [[]]
    choices = {}
    for length in range(1, horizon + 1):
        for prefix in product(game.all_requests(), repeat=length):
            parent, request, memory[prefix] = memory[prefix[:-1]], prefix[-1], len(memory)
            arrivals.append(defaultdict(list))
            paid.append(list(paid[parent]))
            for where, inflow in arrivals[parent].items():
                outflow = {program.variable(): answer for answer in game.answers(where, request)}
                program.equal([*((x, 1) for x in outflow), *((x, -1) for x in inflow)], int(parent == 0))
                choices[parent, where, request] = outflow, memory[prefix]
                for x, answer in outflow.items():
                    after, cost = game.move(where, request, answer)
                    arrivals[-1][after].append(x)
                    paid[-1] += [(x, rational(cost))] if cost else []
    rows = {
        prefix: program.at_most([*paid[node], (ratio, -rational(game.optimum(prefix)))], 0)
        for prefix, node in memory.items()
        if len(prefix) == horizon
    }
    primal, dual = program.primal(), program.dual()
    if primal is None or dual is None:
        raise LimitError("the solution of the linear program could not be confirmed in rational arithmetic")
    (value, flows), (_, row_prices) = primal, dual
    rules = {}
    for key, (outflow, following) in choices.items():
        used = [(Fraction(flows[x]), answer) for x, answer in outflow.items() if flows.get(x)]
        if total := sum(probability for probability, _ in used):
            rules[key] = tuple((probability / total, answer, following) for probability, answer in used)
    # The prices of the sequences' rows are the adversary's strategy, up to scale.
    prices = {prefix: Fraction(row_prices[row]) for prefix, row in rows.items() if row_prices.get(row)}
    scale = sum(prices.values())
    distribution = Mixture(prices, [price / scale for price in prices.values()])
    algorithm = TableAlgorithm(game, rules, "the minimax algorithm")
    return Minimax(value=value, algorithm=algorithm, distribution=distribution, sequences=list(rows))
