"""Derandomisation: the first theorem of Ben-David, Borodin, Karp, Tardos and Wigderson (1994)."""

import math

from experiments.exact.certificates.certificate import Certificate
from experiments.exact.graph.numbering import Numbering
from experiments.exact.limits import UNLIMITED, Limits
from experiments.exact.methods.models import as_product
from experiments.exact.model.automaton import Automaton, Outcome
from experiments.exact.model.model import Kind, Node
from experiments.exact.model.opponents import Side
from experiments.exact.model.rules import Rules
from experiments.exact.players.table import TableAlgorithm
from experiments.exact.solution import Solution
from experiments.exact.verify import verify
from games.core.described import name_of
from games.core.ending import require_plain
from games.core.errors import InputError, LimitError
from games.core.numbers import Rational
from games.core.players import ADAPTIVE_OFFLINE, Algorithm


def derandomise(
    proof: Solution | Certificate, algorithm: Algorithm | None = None, *, max_states: int = 500_000
) -> TableAlgorithm:
    """A deterministic algorithm that is as competitive as a randomised one is against adaptive offline.

    It always takes the coin outcome with the least cost plus potential, which is no worse than the mean.
    `proof` is a solution against "adaptive-offline", or its certificate.
    """
    certificate = proof.certificate if isinstance(proof, Solution) else proof
    algorithm = proof.algorithm if isinstance(proof, Solution) else algorithm
    if certificate is None or certificate.against != ADAPTIVE_OFFLINE or certificate.bounds[1] == math.inf:
        raise InputError("derandomising needs a finite ratio from solve(..., against='adaptive-offline')")
    require_plain(certificate.game, "derandomise")
    if certificate.steps is not None or certificate.sees != "coins":
        raise InputError(
            "derandomising needs a ratio for all lengths, against an adversary that sees the coins"
        )
    game, algorithm = certificate.game, verify(certificate, algorithm).algorithm
    assert algorithm is not None
    game.all_requests()
    # The table needs a potential for every real state, and the certificate's may be up to symmetry.
    rules = Rules(game)
    automaton, limits = (
        Automaton(game, algorithm, rules.ours),
        Limits.of(30 * max_states, UNLIMITED.values, UNLIMITED.distributions),
    )
    kind = Kind(certificate.model)
    found = as_product(kind, rules, automaton, None, limits, certificate.strict, symmetry=False)
    states = found.space.states
    potential = {states[number]: value for number, value in enumerate(found.best.potential())}
    price = -certificate.ratio if game.maximise else 1

    def outlook(outcome: Outcome, side: Side) -> Rational | float:
        return price * outcome.cost + potential[Node(outcome.state, side)]

    side = found.model.opponent.start
    memories = Numbering(
        [min((Node(start, side) for _, start in automaton.starts), key=potential.__getitem__)]
    )
    table = {}
    for memory, (state, side) in enumerate(memories.keys_in_order):
        # Several moves share a request only if the algorithm has no coins, and then any of them will do.
        for move in {move.request: move for move in found.model.opponent.moves(side)}.values():
            best = min(automaton.outcomes(state, move.request), key=lambda o: outlook(o, move.side))
            table[memory, state[1], move.request] = ((1, best.answer, memories[Node(best.state, move.side)]),)
        if len(memories) > max_states:
            raise LimitError(f"the derandomised algorithm has more than {max_states:,} states (max_states)")
    return TableAlgorithm(game, table, f"derandomised {name_of(algorithm)}")
