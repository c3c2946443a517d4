"""The front door: estimate, solve, prove, sweep, search and plot.

Names load on first use, so that `referee --help` does not wait for numpy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from experiments.analysis.miss_curves import cost_curves
    from experiments.analysis.ratio_series import Series, solve_range
    from experiments.analysis.reuse_distance import characteristic_vector
    from experiments.checks.algorithm import check
    from experiments.exact.best import solve_game
    from experiments.exact.certificates.certificate import Certificate, CertificateError
    from experiments.exact.certificates.verify import verify
    from experiments.exact.derandomise import derandomise
    from experiments.exact.solution import Solution
    from experiments.exact.solve import expected_cost, solve
    from experiments.exact.yao import yao_bound
    from experiments.measure.compare import compare
    from experiments.measure.estimate import Estimate, estimate
    from experiments.measure.replay import replay
    from experiments.predictions.frontier import frontier
    from experiments.predictions.tradeoff import tradeoff
    from experiments.progress import show_progress
    from experiments.proofs import Proof, prove, prove_all
    from experiments.searching import search
    from experiments.sweeps import Sweep, sweep

_HOMES = {
    "Certificate": "experiments.exact.certificates.certificate",
    "CertificateError": "experiments.exact.certificates.certificate",
    "Estimate": "experiments.measure.estimate",
    "Proof": "experiments.proofs",
    "Series": "experiments.analysis.ratio_series",
    "Solution": "experiments.exact.solution",
    "Sweep": "experiments.sweeps",
    "characteristic_vector": "experiments.analysis.reuse_distance",
    "check": "experiments.checks.algorithm",
    "compare": "experiments.measure.compare",
    "cost_curves": "experiments.analysis.miss_curves",
    "derandomise": "experiments.exact.derandomise",
    "estimate": "experiments.measure.estimate",
    "expected_cost": "experiments.exact.solve",
    "frontier": "experiments.predictions.frontier",
    "prove": "experiments.proofs",
    "prove_all": "experiments.proofs",
    "replay": "experiments.measure.replay",
    "search": "experiments.searching",
    "show_progress": "experiments.progress",
    "solve": "experiments.exact.solve",
    "solve_game": "experiments.exact.best",
    "solve_range": "experiments.analysis.ratio_series",
    "sweep": "experiments.sweeps",
    "tradeoff": "experiments.predictions.tradeoff",
    "verify": "experiments.exact.certificates.verify",
    "yao_bound": "experiments.exact.yao",
}

__all__ = [
    "Certificate",
    "CertificateError",
    "Estimate",
    "Proof",
    "Series",
    "Solution",
    "Sweep",
    "characteristic_vector",
    "check",
    "compare",
    "cost_curves",
    "derandomise",
    "estimate",
    "expected_cost",
    "frontier",
    "prove",
    "prove_all",
    "replay",
    "search",
    "show_progress",
    "solve",
    "solve_game",
    "solve_range",
    "sweep",
    "tradeoff",
    "verify",
    "yao_bound",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'experiments' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
