"""A table algorithm in the table's own names, so that one that is given up to symmetry stays small."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from experiments.exact.model.automaton import Automaton, Outcome, State
from experiments.exact.model.model import Action, Kind, Model, Node
from experiments.exact.model.move_tables import Tables
from experiments.exact.model.opponents import Opponent, Side
from experiments.exact.model.rules import Rules
from experiments.exact.model.symmetry import Symmetry
from experiments.exact.symmetry.groups import Permutation
from games.core.game import Request
from games.core.numbers import exact, rational

if TYPE_CHECKING:
    from experiments.exact.players.table import TableAlgorithm


def reads_up_to_symmetry(table: "TableAlgorithm", rules: Rules) -> bool:
    """Whether a table renames, and its player pays just what its rules say.

    In other names than the table's, the player gives the best listed answer with the same outcome. So a
    rule must not give a dearer one, or a cheaper one that is not listed.
    """
    if not table.renamings or table.imagined:
        return False
    best = max if rules.game.maximise else min
    for (_, where, request), options in table.rules.items():
        for _, answer, _ in options:
            _, cost, after = rules.ours.price(where, request, answer)
            if cost != best((o.cost for o in rules.ours(where, request) if o.after == after), default=cost):
                return False
    return True


class TableAutomaton(Automaton):
    """Reads the table instead of running its player. An imagined move costs what following it may."""

    algorithm: "TableAlgorithm"

    def __init__(self, tables: Tables, algorithm: "TableAlgorithm") -> None:
        self._prepare(tables.rules.game, algorithm, tables.rules.ours)
        self._tables = tables
        self.start = (("memory", 0),), self.game.initial
        self.starts = ((1, self.start),)

    def outcomes(self, state: State, request: Request) -> list[Outcome]:
        ((_, memory),), where = state
        first = self.moves(where, request)[0].answer
        options = self.algorithm.rules.get((memory, where, request)) or [(1, first, memory)]
        total, found = sum(exact(weight) for weight, _, _ in options), []
        for weight, answer, following in options:
            if self.algorithm.imagined:
                ways = self.moves(where, request)
                cost, after = min(o.cost + self._tables.ours.distance(o.after, answer) for o in ways), answer
            else:
                _, cost, after = self.moves.price(where, request, answer)
            found.append(
                Outcome(
                    rational(exact(weight) / total), answer, rational(cost), ((("memory", following),), after)
                )
            )
        return found


class TableModel(Model):
    """After each step, both sides are renamed as the table says."""

    def __init__(self, kind: Kind, automaton: TableAutomaton, opponent: Opponent, symmetry: Symmetry) -> None:
        super().__init__(kind, automaton, opponent)
        self._renamings, self._names = automaton.algorithm.renamings or {}, symmetry
        self.imagined = automaton.algorithm.imagined
        self.symmetry = None if automaton.algorithm.renamings is None else symmetry.kind

    def actions(self, state: Node) -> Iterator[Action]:
        ((_, memory),), _ = next(iter(state.ours))[0] if self.mixed else state.ours
        for action in super().actions(state):
            renaming = self._renamings.get((memory, action.request), ())
            yield action._replace(successors=[each._replace(renaming=renaming) for each in action.successors])

    def state(self, node: Node, renaming: Permutation) -> Node:
        if not renaming:
            return node
        names, (context, holding) = self._names, node.side

        def moved(state: State) -> State:
            return state[0], names.ours(renaming, state[1])

        ours = (
            frozenset((moved(state), probability) for state, probability in node.ours)
            if self.mixed
            else moved(node.ours)
        )
        theirs = self.opponent.renamed(holding, lambda where: names.theirs(renaming, where))
        return Node(ours, Side(names.context(renaming, context), theirs))
