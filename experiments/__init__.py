"""The front door: estimate, solve, prove, sweep, search and plot."""

from experiments.exact.best import solve_game
from experiments.exact.derandomise import derandomise
from experiments.exact.solution import Solution
from experiments.exact.solve import expected_cost, solve
from experiments.exact.verify import verify
from experiments.exact.yao import yao_bound
from experiments.measure.estimate import Estimate, estimate
from games.finite.certificate import Certificate, CertificateError

__all__ = [
    "Certificate",
    "CertificateError",
    "Estimate",
    "Solution",
    "derandomise",
    "estimate",
    "expected_cost",
    "solve",
    "solve_game",
    "verify",
    "yao_bound",
]
