"""One algorithm's model, built by the road that suits it, solved and certified."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from experiments.exact.certificates.certificate import Certificate
from experiments.exact.certificates.check import Graph
from experiments.exact.certificates.checker.rules import DISTANCE_TESTED
from experiments.exact.certificates.checker.theorem import TABLE, assumptions
from experiments.exact.certificates.graphs import upper_graph
from experiments.exact.graph.mdp import STOP, explore
from experiments.exact.lazy import later
from experiments.exact.limits import Limits, TooLarge
from experiments.exact.model.adversary_graph import adversary_graph
from experiments.exact.model.automaton import Automaton, State
from experiments.exact.model.dominance import Distances
from experiments.exact.model.factors import Factors, TheirSide, naming_attribute
from experiments.exact.model.model import Kind, Model, ModelState
from experiments.exact.model.move_tables import Tables
from experiments.exact.model.opponents import Baseline, Configurations, Opponent, WorkFunctions
from experiments.exact.model.quotient import Images, QuotientSpace, respected
from experiments.exact.model.random_order import RandomOrderModel
from experiments.exact.model.rules import Rules
from experiments.exact.model.spaces import ListedSpace, Space
from experiments.exact.model.symmetry import Symmetry
from experiments.exact.model.work_graph import WorkGraph
from experiments.exact.pages.automaton import SymmetricAutomaton
from experiments.exact.pages.equivariance import HASHES_TESTED
from experiments.exact.pages.model import PageModel
from experiments.exact.players.table import TableAlgorithm
from experiments.exact.players.table_model import TableAutomaton, TableModel
from experiments.exact.solvers.policy_iteration import Value
from games.core.described import describe, in_library, name_of


@dataclass
class Solved:
    """A model with its ratio. Where its space is a quotient, `whole` builds that of all its states."""

    model: Model
    space: Space
    strict: bool
    whole: Callable[[], Space] | None = None

    @cached_property
    def best(self) -> Value:
        """The ratio and its two proofs."""
        return self.space.solve(self.strict)

    @property
    def size(self) -> str:
        """The states, in words."""
        reduced = " up to symmetry" if self.model.symmetry or self.whole else ""
        return f"{len(self.space):,} states{reduced} ({self.model.kind})."

    @property
    def _baseline(self) -> Automaton | None:
        return self.model.opponent.beliefs.automaton if isinstance(self.model.opponent, Baseline) else None

    @property
    def caveats(self) -> list[str]:
        """What the model rests on that could only be tested."""
        opponent, automata, found = self.model.opponent, (self.model.automaton, self._baseline), []
        if isinstance(opponent, WorkFunctions) and not opponent.distances.proved:
            found.append(DISTANCE_TESTED)
        if any(isinstance(each, SymmetricAutomaton) and each.equivariance.tested for each in automata):
            found.append(HASHES_TESTED)
        return found

    def certificate(
        self, against: str, partial: bool = False, lower: Callable[[], Graph] | None = None
    ) -> Certificate:
        """The proof. A `partial` model has only some of the adversary's moves, and bounds only from below."""
        if self.whole:  # a checker could not see which of the algorithm's states are bisimilar
            return Solved(self.model, self.whole(), self.strict).certificate(against, partial, lower)
        model, space, best = self.model, self.space, self.best
        algorithm, baseline = model.automaton.algorithm, self._baseline.algorithm if self._baseline else None
        table = algorithm if type(algorithm) is TableAlgorithm else None
        return Certificate(
            game=model.game,
            algorithm=describe(algorithm),
            against=against,
            ratio=best.ratio,
            additive=best.additive,
            strict=self.strict,
            model=model.kind.value,
            symmetry=bool(model.symmetry),
            potential=best.potential(),
            witness=()
            if model.imagined
            else tuple((state, self._listed_move(state)) for state in best.witness),
            baseline=describe(baseline) if baseline else None,
            upper=later(lambda: upper_graph(model, space.states, space.listed(), partial)),
            lower=later(lower) if lower else None,
            table=table,
            caveats=(*assumptions(model.game, [*filter(None, (algorithm, baseline))]), *self.caveats),
            names={
                "algorithm": TABLE if table else name_of(algorithm),
                "baseline": name_of(baseline) if baseline else None,
            },
        )

    def _listed_move(self, state: int) -> int | None:
        """Which of the moves that a certificate lists the witness takes."""
        if (offset := int(self.best.policy[state])) == STOP:
            return None
        if not isinstance(self.model, PageModel):  # only its order differs from the certificate's
            return offset
        return [place for place, _, _ in self.model.listed_actions(self.space.states[state])].index(offset)


def up_to_pages(
    kind: Kind, rules: Rules, automaton: Automaton, baseline: Automaton | None, limits: Limits, strict: bool
) -> Solved:
    """Raises Asymmetric unless the algorithms treat all pages alike."""
    other = baseline and SymmetricAutomaton(Rules(baseline.game), baseline.algorithm)
    opponent = _opponent(kind, rules, limits, other, lambda: Distances.best(rules))
    model = PageModel(kind, SymmetricAutomaton(rules, automaton.algorithm), opponent, limits)
    return _explored(model, limits, strict)


def in_random_order(rules: Rules, automaton: Automaton, limits: Limits, strict: bool) -> Solved:
    """The adversary names a multiset."""
    opponent = WorkFunctions(Distances(rules), limits.values)
    return _explored(RandomOrderModel(automaton, opponent, limits.side_states), limits, strict)


def directly(kind: Kind, rules: Rules, automaton: Automaton, limits: Limits, strict: bool) -> Solved:
    """For an algorithm that remembers so much that the product would be no larger than its own side."""
    opponent = _opponent(kind, rules, limits, None, lambda: Distances(rules))
    return _explored(Model(kind, automaton, opponent), limits, strict)


def of_table(
    kind: Kind,
    tables: Tables,
    table: TableAlgorithm,
    limits: Limits,
    strict: bool,
    distances: Callable[[], Distances],
) -> Solved:
    """A table algorithm in its own names."""
    opponent = _opponent(kind, tables.rules, limits, None, distances)
    return _explored(
        TableModel(kind, TableAutomaton(tables, table), opponent, tables.symmetry), limits, strict
    )


def as_product(
    kind: Kind,
    rules: Rules,
    automaton: Automaton,
    baseline: Automaton | None,
    limits: Limits,
    strict: bool,
    symmetry: bool,
) -> Solved:
    """Each side is explored alone, and then their product."""
    plain = Tables(rules, Symmetry(rules, used=False))
    opponent = _opponent(kind, rules, limits, baseline, lambda: Distances(rules, plain.theirs_if_small))
    model = Model(kind, automaton, opponent)

    def theirs() -> TheirSide:
        if isinstance(opponent, WorkFunctions) and plain.theirs_if_small:
            work = WorkGraph(plain.theirs, limits)
            return work.graph, work.side
        most = min(limits.side_states, limits.distributions) if baseline else limits.side_states
        graph, sides = adversary_graph(opponent, most, limits.adversary_moves)
        return graph, sides.__getitem__

    factors = Factors.of(model, limits, theirs)
    if symmetry and not baseline and (images := _respected(factors, rules)):
        quotient = QuotientSpace(factors, images, limits.states)
        return Solved(model, quotient, strict, whole=lambda: factors.space(limits.states * len(images)))
    return Solved(model, factors.space(limits.states), strict)


def _opponent(
    kind: Kind, rules: Rules, limits: Limits, baseline: Automaton | None, distances: Callable[[], Distances]
) -> Opponent:
    if baseline is not None:
        return Baseline(rules, baseline)
    return WorkFunctions(distances(), limits.values) if kind.pays_optimum else Configurations(rules)


def _explored(model: Model, limits: Limits, strict: bool) -> Solved:
    """A model that is no product, and so is explored one state at a time."""
    what = "states up to symmetry" if model.symmetry else "states"

    def algorithms_part(state: ModelState) -> State | None:
        return None if model.mixed else model.node(state).ours

    with naming_attribute(algorithms_part):
        mdp, states = explore(
            model.start, model.edges, limits.direct_states, model.may_stop, what, limits.direct_moves
        )
    return Solved(model, ListedSpace(mdp, states.keys_in_order), strict)


def _respected(factors: Factors, rules: Rules) -> list[Images] | None:
    with contextlib.suppress(TooLarge):
        symmetry = Symmetry(rules)
        # To list a user's configurations is also to check their symmetries.
        if symmetry.generators and (in_library(type(rules.game)) or Tables(rules, symmetry).theirs):
            return respected(factors, symmetry)
    return None
