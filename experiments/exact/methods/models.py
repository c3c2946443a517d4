"""One algorithm's model, built by the road that suits it and solved."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from experiments.exact.certificates.certificate import Certificate, Graph
from experiments.exact.certificates.checker.rules import DISTANCE_TESTED
from experiments.exact.certificates.checker.theorem import TABLE, assumptions
from experiments.exact.certificates.graphs import upper_graph
from experiments.exact.graph.mdp import STOP, explore
from experiments.exact.graph.product import Factors, Pairs, naming_attribute, product
from experiments.exact.lazy import later
from experiments.exact.limits import Limits, TooLarge
from experiments.exact.methods.quotient import FoldedSpace, Images, respected
from experiments.exact.methods.spaces import ListedSpace, Space, Value
from experiments.exact.model.automaton import Machine, State
from experiments.exact.model.dominance import Distances
from experiments.exact.model.model import Kind, Model, ModelState
from experiments.exact.model.move_tables import Tables
from experiments.exact.model.opponents import Baseline, Configurations, Opponent, Side, WorkFunctions
from experiments.exact.model.random_order import RandomOrderModel
from experiments.exact.model.rules import Rules
from experiments.exact.model.symmetry import Symmetry
from experiments.exact.model.work_graph import SideGraph, WorkGraph, side_graph
from experiments.exact.pages.automaton import SymmetricMachine
from experiments.exact.pages.equivariance import HASHES_TESTED
from experiments.exact.pages.model import PageModel
from experiments.exact.players.table import TableAlgorithm
from experiments.exact.players.table_model import TableMachine, TableModel
from experiments.exact.solvers.bellman_ford import LargeProduct, suits
from games.core.described import describe, in_library, name_of


@dataclass
class Solved:
    """A model with its ratio. `unfolded` builds its space without symmetries that the model does not know."""

    model: Model
    space: Space
    strict: bool
    unfolded: Callable[[], Space] | None = None

    @cached_property
    def best(self) -> Value:
        """The ratio and its two proofs."""
        return self.space.solve(self.strict)

    @property
    def size(self) -> str:
        """The states, in words."""
        reduced = self.model.symmetry or self.space.folded
        return f"{len(self.space):,} states{' up to symmetry' * bool(reduced)} ({self.model.kind})."

    @property
    def caveats(self) -> list[str]:
        """What the model rests on that could only be tested."""
        opponent, machines, found = self.model.opponent, [self.model.machine], []
        if isinstance(opponent, WorkFunctions) and not opponent.distances.proved:
            found.append(DISTANCE_TESTED)
        if isinstance(opponent, Baseline):
            machines.append(opponent.beliefs.machine)
        if any(isinstance(each, SymmetricMachine) and each.equivariance.tested for each in machines):
            found.append(HASHES_TESTED)
        return found

    def certificate(
        self, against: str, partial: bool = False, lower: Callable[[], Graph] | None = None
    ) -> Certificate:
        """The proof. A `partial` model has only some of the adversary's moves, and bounds only from below."""
        # A checker could not see the likeness of the algorithm's states, so it gets them all.
        if self.unfolded:
            return Solved(self.model, self.unfolded(), self.strict).certificate(against, partial, lower)
        model, space, best = self.model, self.space, self.best
        algorithm = model.machine.algorithm
        baseline = model.opponent.beliefs.machine.algorithm if isinstance(model.opponent, Baseline) else None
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
            witness=tuple((state, self._listed_move(state)) for state in best.witness if not model.imagined),
            baseline=None if baseline is None else describe(baseline),
            upper=later(lambda: upper_graph(model, space.states, len(space), space.targets, partial)),
            lower=later(lower) if lower else None,
            table=algorithm if type(algorithm) is TableAlgorithm else None,
            caveats=(*assumptions(model.game, [*filter(None, (algorithm, baseline))]), *self.caveats),
            names={
                "algorithm": TABLE if type(algorithm) is TableAlgorithm else name_of(algorithm),
                "baseline": None if baseline is None else name_of(baseline),
            },
        )

    def _listed_move(self, state: int) -> int | None:
        if (offset := int(self.best.policy[state])) == STOP:
            return None
        if type(self.model).listed_actions is Model.listed_actions:
            return offset
        return [place for place, _, _ in self.model.listed_actions(self.space.states[state])].index(offset)


def opponent_of(
    kind: Kind, rules: Rules, limits: Limits, baseline: Machine | None, distances: Callable[[], Distances]
) -> Opponent:
    """The adversary's side of a model."""
    if baseline is not None:
        return Baseline(rules, baseline)
    return WorkFunctions(distances(), limits.values) if kind.pays_optimum else Configurations(rules)


def explored(model: Model, limits: Limits, strict: bool) -> Solved:
    """A model that is searched one state at a time."""
    what = "states up to symmetry" if model.symmetry else "states"

    def algorithms_part(state: ModelState) -> State | None:
        return None if model.mixed else model.node(state).ours

    with naming_attribute(algorithms_part):
        arena, states = explore(
            model.start, model.moves, limits.direct_states, model.may_stop, what, limits.direct_moves
        )
    return Solved(model, ListedSpace(arena, states.keys_in_order), strict)


def up_to_pages(
    kind: Kind, rules: Rules, machine: Machine, baseline: Machine | None, limits: Limits, strict: bool
) -> Solved:
    """Raises Asymmetric unless the algorithms treat all pages alike."""
    other = baseline and SymmetricMachine(Rules(baseline.game), baseline.algorithm)
    opponent = opponent_of(kind, rules, limits, other, lambda: Distances.best(rules))
    return explored(
        PageModel(kind, SymmetricMachine(rules, machine.algorithm), opponent, limits), limits, strict
    )


def in_random_order(rules: Rules, machine: Machine, limits: Limits, strict: bool) -> Solved:
    """The adversary names a multiset."""
    opponent = WorkFunctions(Distances(rules), limits.values)
    return explored(RandomOrderModel(machine, opponent, limits.side_states), limits, strict)


def of_table(
    kind: Kind,
    tables: Tables,
    table: TableAlgorithm,
    limits: Limits,
    strict: bool,
    distances: Callable[[], Distances],
) -> Solved:
    """A table algorithm in its own names."""
    opponent = opponent_of(kind, tables.rules, limits, None, distances)
    return explored(TableModel(kind, TableMachine(tables, table), opponent, tables.symmetry), limits, strict)


def as_product(
    kind: Kind,
    rules: Rules,
    machine: Machine,
    baseline: Machine | None,
    limits: Limits,
    strict: bool,
    symmetry: bool,
) -> Solved:
    """Each side is explored alone, and then their product."""
    plain = Tables(rules, Symmetry(rules, used=False))
    opponent = opponent_of(kind, rules, limits, baseline, lambda: Distances(rules, plain.theirs_if_small))
    model = Model(kind, machine, opponent)

    def theirs() -> tuple[SideGraph, Callable[[int], Side]]:
        if isinstance(opponent, WorkFunctions) and plain.theirs_if_small:
            work = WorkGraph(plain.theirs, limits)
            return work.graph, work.side
        most = min(limits.side_states, limits.distributions) if baseline else limits.side_states
        graph, sides = side_graph(opponent, most, limits.adversary_moves)
        return graph, sides.__getitem__

    factors = Factors.of(model, limits, theirs)

    def whole(limit: int) -> Space:
        if suits(factors):
            return LargeProduct(factors, limit)
        arena, index = product(factors, limit)
        return ListedSpace(arena, Pairs(factors, index.keys))

    if symmetry and not baseline and (images := _respected(factors, rules)):
        folded = FoldedSpace(factors, images, limits.states)
        return Solved(model, folded, strict, unfolded=lambda: whole(limits.states * len(images)))
    return Solved(model, whole(limits.states), strict)


def _respected(factors: Factors, rules: Rules) -> list[Images] | None:
    with contextlib.suppress(TooLarge):
        symmetry = Symmetry(rules)
        if symmetry.generators and (in_library(type(rules.game)) or Tables(rules, symmetry).theirs):
            return respected(factors, symmetry)
    return None
