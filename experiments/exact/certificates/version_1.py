"""Reading a certificate of version 1, which lists no states.

It numbered them in breadth-first order: the game's requests in order, then its answers, then the coins'
outcomes, with `Canonical` choosing the names of pages under symmetry. So this builds that graph again.
"""

from __future__ import annotations

import math
import zlib
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from experiments.exact.certificates.check import Failure, require
from experiments.exact.certificates.graphs import upper_graph
from experiments.exact.graph.mdp import explore
from experiments.exact.limits import TooLarge
from experiments.exact.model.automaton import Automaton
from experiments.exact.model.dominance import Distances
from experiments.exact.model.model import Action, Kind, Model, Node
from experiments.exact.model.opponents import Baseline, Configurations, Opponent, Side, WorkFunctions
from experiments.exact.model.rules import Rules
from experiments.exact.pages.automaton import SymmetricAutomaton
from experiments.exact.pages.labelled import relabel
from experiments.exact.symmetry.groups import Permutation, inverse, trimmed
from games.core.described import name_of
from games.core.ending import has_final, hides
from games.core.players import Algorithm

if TYPE_CHECKING:
    from experiments.exact.certificates.certificate import Certificate

_PRIME = 2**61 - 1
_MOST_STATES = 5_000_000


def with_graph(proof: Certificate, algorithm: Algorithm, baseline: Algorithm | None) -> Certificate:
    """The same proof in the present version. It has yet to be checked."""
    require(proof.model in list(Kind), "its model is unknown")
    require(
        not has_final(proof.game) and not hides(proof.game), "its version knows neither final nor observe"
    )
    rules, kind = Rules(proof.game), Kind(proof.model)
    require(not proof.symmetry or (proof.game.symmetric and not baseline), "the game has no symmetry")
    opponent: Opponent = WorkFunctions(Distances(rules)) if kind.pays_optimum else Configurations(rules)
    if baseline is not None:
        opponent = Baseline(rules, Automaton(rules.theirs.game, baseline))
    if proof.symmetry:
        model: Model = _Renaming(kind, SymmetricAutomaton(rules, algorithm), opponent)
    else:
        model = Model(kind, Automaton(proof.game, algorithm), opponent)
    most = _MOST_STATES if proof.ratio == math.inf else len(proof.potential)
    try:
        mdp, states = explore(model.start, model.edges, most, model.may_stop)
    except TooLarge:
        raise Failure("the algorithm has states that it gives no potential") from None
    graph = upper_graph(model, states.keys_in_order, mdp)
    names = {"algorithm": name_of(algorithm), "baseline": None if baseline is None else name_of(baseline)}
    return replace(proof, upper=graph, names=names, version=2)


class _Renaming(Model):
    symmetry = "pages"

    def __init__(self, kind: Kind, automaton: Automaton, opponent: Opponent) -> None:
        super().__init__(kind, automaton, opponent)
        self._canonical = Canonical(len(self.rules.requests))
        self.first_renaming = self._renaming(self.start)
        self.start = self.state(self.start, self.first_renaming)

    def _renaming(self, node: Node) -> Permutation:
        return trimmed(
            self._canonical(node.ours, (self.rules.own_context(node.side.context), node.side.holding))
        )

    def actions(self, state: Node) -> Iterator[Action]:
        for action in super().actions(state):
            renamed = [each._replace(renaming=self._renaming(each.node)) for each in action.successors]
            yield action._replace(successors=renamed)

    def state(self, node: Node, renaming: Permutation) -> Node:
        ours, side = relabel((node.ours, tuple(node.side)), renaming)
        return Node(ours, Side(*side))


def _mix(a: int, b: int) -> int:
    return pow(a * 1_000_003 + b + 12_345, 5, _PRIME)


class Canonical:
    """Picks one naming for each state, so that states which differ only in names usually become one.

    Each page gets a colour from the places it takes in the state, and pages are numbered by colour. Any
    renaming is sound; a tie between unlike pages only leaves the model larger. Certificates number their
    states by this choice, so it is part of their format and uses no hash that Python may change.
    """

    def __init__(self, pages: int) -> None:
        self.pages = range(pages)
        self._known: dict[Any, tuple[int, dict[int, int]]] = {}

    def __call__(self, algorithm: Any, opponent: Any) -> Permutation:
        """The renaming that gives the state which stands for this one."""
        ours, theirs = self.colours(algorithm), self.colours(opponent)
        return inverse(sorted(self.pages, key=lambda page: (theirs.get(page, -1), ours.get(page, -1))))

    def colours(self, value: Any) -> dict[int, int]:
        """Each page's colour. Pages that can be swapped have the same."""
        return self._survey(value)[1]

    def _survey(self, value: Any) -> tuple[int, dict[int, int]]:
        """A digest of `value` without its page names, and the colours."""
        kind = type(value)
        if kind is int:
            return 1, {value: 1}
        if kind is not tuple and kind is not frozenset:
            return zlib.crc32(str(value).encode(errors="replace")) if kind in (str, Fraction) else 0, {}
        if (known := self._known.get(value)) is None:
            shape = 0
            colours: dict[int, int] = {}
            for place, part in enumerate(value):
                inner, pages = self._survey(part)
                where = inner if kind is frozenset else _mix(place, inner)
                shape += _mix(where, 0)
                for page, colour in pages.items():
                    colours[page] = colours.get(page, 0) + _mix(where, colour)
            if len(self._known) > 200_000:
                self._known.clear()
            known = self._known[value] = shape % _PRIME, colours
        return known
