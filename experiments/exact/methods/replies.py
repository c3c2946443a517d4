"""From the best response to an adversary to a lower bound for every algorithm."""

from experiments.exact.certificates.graphs import lower_graph
from experiments.exact.methods.bounds import Lower, Played
from experiments.exact.model.best_response import Response
from experiments.exact.model.rules import Rules
from experiments.exact.players.plans import adversary_of


def lower_bound(rules: Rules, response: Response | None, note: str) -> Lower | None:
    """The bound that a best response proves, if there is one."""
    if response is None or not response.ratio:
        return None
    return Lower(
        ratio=response.ratio,
        notes=(note,),
        played=lambda: Played(adversary_of(rules, response, "the strongest adversary of the game")),
        graph=lambda against: lower_graph(rules, response, against),
    )
