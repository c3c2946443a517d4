"""The front door: estimate, solve, prove, sweep, search and plot.

Names load on first use, so that `referee --help` does not wait for numpy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from experiments.contract import check
    from experiments.exact.best import solve_game
    from experiments.exact.derandomise import derandomise
    from experiments.exact.solution import Solution
    from experiments.exact.solve import expected_cost, solve
    from experiments.exact.verify import verify
    from experiments.exact.yao import yao_bound
    from experiments.measure.compare import compare
    from experiments.measure.estimate import Estimate, estimate
    from experiments.measure.replay import replay
    from games.finite.certificate import Certificate, CertificateError

_HOMES = {
    "Certificate": "games.finite.certificate",
    "CertificateError": "games.finite.certificate",
    "Estimate": "experiments.measure.estimate",
    "Solution": "experiments.exact.solution",
    "check": "experiments.contract",
    "compare": "experiments.measure.compare",
    "derandomise": "experiments.exact.derandomise",
    "estimate": "experiments.measure.estimate",
    "expected_cost": "experiments.exact.solve",
    "replay": "experiments.measure.replay",
    "solve": "experiments.exact.solve",
    "solve_game": "experiments.exact.best",
    "verify": "experiments.exact.verify",
    "yao_bound": "experiments.exact.yao",
}

__all__ = [
    "Certificate",
    "CertificateError",
    "Estimate",
    "Solution",
    "check",
    "compare",
    "derandomise",
    "estimate",
    "expected_cost",
    "replay",
    "solve",
    "solve_game",
    "verify",
    "yao_bound",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'experiments' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
