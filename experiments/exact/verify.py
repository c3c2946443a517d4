"""Checking a certificate against the rules and the algorithm."""

import os

from experiments.exact.certificates.certificate import Certificate
from experiments.exact.certificates.confirm import Verified, confirm
from games.core.errors import InputError
from games.core.game import Game
from games.core.io.storage import PathLike
from games.core.players import Algorithm


def verify(
    certificate: Certificate | PathLike,
    algorithm: Algorithm | None = None,
    *,
    game: Game | None = None,
    baseline: Algorithm | None = None,
) -> Verified:
    """Check a certificate, or a saved one, by running the game's rules and the algorithm's own code.

    The library's algorithms and games are found by name. Your own must be passed, as a file never runs code.

    >>> from games import Paging
    >>> from algorithms import LRU
    >>> from experiments import solve
    >>> verify(solve(Paging(2, pages=3), LRU()).certificate).theorem[1]
    'LRU has a competitive ratio of exactly 2 against oblivious adversaries.'
    """
    if not isinstance(certificate, Certificate | str | os.PathLike):
        why = ": a result that proves no bound has none" if certificate is None else ""
        raise InputError(f"verify needs a certificate or its file, not {type(certificate).__name__}{why}")
    proof = certificate if isinstance(certificate, Certificate) else Certificate.load(certificate, game)
    return confirm(proof, algorithm, game, baseline)
