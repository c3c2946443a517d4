"""The methods for the best ratio in a strict game that always ends."""

import math
from fractions import Fraction

from adversaries.mixtures import Mixture
from adversaries.random_order import Shuffled
from experiments.exact.limits import UNLIMITED, Limits, TooLarge
from experiments.exact.methods import models
from experiments.exact.methods.bounds import Bounds, Lower, Played, Question, Upper
from experiments.exact.methods.ending import laws
from experiments.exact.methods.ending.information import Information
from experiments.exact.methods.ending.lower_graphs import belief_graph
from experiments.exact.methods.ending.scenarios import Scenarios, count_histories
from experiments.exact.methods.ending.sequence_form import equilibrium
from experiments.exact.methods.ending.truths import TruthGame
from experiments.exact.model.automaton import Automaton
from experiments.exact.model.model import Kind
from experiments.exact.model.plain import own_game, plain_algorithm
from experiments.exact.model.random_order import multisets
from experiments.exact.model.rules import Rules
from experiments.exact.model.symmetry import Names
from experiments.exact.players.adversaries import ComputedOblivious, Plan, Stride
from experiments.exact.players.table import TableAlgorithm, TableRules
from games.core.game import Request
from games.core.jit.garbage import without_collection
from games.core.players import ADAPTIVE_OFFLINE, OBLIVIOUS, RANDOM_ORDER, Algorithm

_RANDOMISED, _DETERMINISTIC = "the best randomised algorithm found", "the best deterministic algorithm"


class Ending:
    """They read `final` and `observe` in the game itself, and certify algorithms in its plain game."""

    def __init__(self, question: Question) -> None:
        self.question, self.plain = question, question.rules.game
        game, steps = own_game(self.plain)
        self.game, self.steps, self.rules = game, steps, Rules(game, steps=steps)
        self._table: TableRules | None = None

    def histories(self, most: float) -> float:
        """The size of the tree of requests, or some number above `most`."""
        return count_histories(self.rules, most)

    @without_collection()
    def sequence_form(self, bounds: Bounds) -> None:
        """Both bounds against oblivious adversaries, or against random order."""
        question, scenarios = self.question, Scenarios(self.rules, self.question.limits)
        shuffled, limit = question.against == RANDOM_ORDER, question.limits.side_states
        named: dict[int, list[Request]] = {}
        if shuffled:
            requests = self.game.all_requests()
            for places in multisets(self.plain, limit):
                multiset = [requests[place] for place in places]
                named[scenarios.add_law(laws.of_multisets([(1, multiset)], limit))] = multiset
        else:
            if self.histories(limit) > limit:
                raise TooLarge(f"the requests have more than {limit:,} histories")
            scenarios.add_histories()
        information = Information(scenarios)
        ratio, self._table, weights = equilibrium(information)
        self.rules.share_floats(question.rules)
        if ratio:
            support = [(w, named[a] if shuffled else scenarios.sequence(a)) for a, w in weights.items()]
            bounds.offer(
                self._lower((laws.of_multisets if shuffled else laws.of_sequences)(support, math.inf), ratio)
            )
        if self._table is not None and question.against in (OBLIVIOUS, RANDOM_ORDER):
            algorithm = self._algorithm(self._table, _RANDOMISED)
            kind = Kind.RANDOM_ORDERS if shuffled else Kind.DISTRIBUTIONS_AND_WORK
            size = len(information.states)
            note = f"The ratio is the value of the sequence form, on {size:,} information sets."
            bounds.offer(self._upper(algorithm, ratio, kind, question.against, note, size))

    def oblivious_algorithm(self, bounds: Bounds) -> None:
        """The best against an oblivious adversary may be as good against an adaptive one."""
        if self._table is not None:
            algorithm = self._algorithm(self._table, _RANDOMISED)
            against = self.question.against
            kind = Kind.WORK_FUNCTIONS if against == ADAPTIVE_OFFLINE else Kind.CONFIGURATIONS
            ratio = self._solved(algorithm, kind, self.question.limits).best.ratio
            bounds.offer(
                self._upper(algorithm, ratio, kind, against, "The algorithm is the best against oblivious.")
            )

    def deterministic(self, bounds: Bounds) -> None:
        """The best deterministic algorithm. Its lower bound counts only if coins are ruled out."""
        limits, kind = self.question.limits, Kind.WORK_FUNCTIONS
        game = TruthGame(self.game, self.steps, limits.direct_states)
        ratio: Fraction | float = math.inf
        while ratio and not game.forces(ratio):
            algorithm = self._algorithm(game.table(), _DETERMINISTIC)
            ratio = self._solved(algorithm, kind, limits).best.ratio
            bounds.offer(
                self._upper(algorithm, ratio, kind, ADAPTIVE_OFFLINE, "The algorithm is deterministic.")
            )
        if ratio and self.question.deterministic:
            notes = (
                "The ratio is the value of the game on the sets of possible truths.",
                "Its adversary picks the truth last, and cannot be played. `solve` finds a worst sequence.",
            )
            bounds.offer(Lower(ratio, notes, graph=lambda against: game.graph(ratio, against)))

    def _algorithm(self, table: TableRules, name: str) -> Algorithm:
        return plain_algorithm(self.plain, TableAlgorithm(self.game, table, name))

    def _solved(self, algorithm: Algorithm, kind: Kind, limits: Limits) -> models.Solved:
        rules = self.question.rules
        automaton = Automaton(self.plain, algorithm, rules.ours)
        if kind is Kind.RANDOM_ORDERS:
            return models.in_random_order(rules, automaton, limits, strict=True)
        return models.directly(kind, rules, automaton, limits, strict=True)

    def _upper(
        self,
        algorithm: Algorithm,
        ratio: Fraction | float,
        kind: Kind,
        against: str,
        note: str,
        states: int | None = None,
    ) -> Upper:
        return Upper(
            ratio=ratio,
            additive=Fraction(0),
            algorithm=algorithm,
            certify=lambda lower: self._solved(algorithm, kind, UNLIMITED).certificate(against, lower=lower),
            notes=(note,),
            states=states,
        )

    def _lower(self, law: laws.Law, ratio: Fraction | float) -> Lower:
        def played() -> Played:
            if law.multisets is not None:
                shares, requests = zip(*law.multisets, strict=True)
                return Played(Shuffled(Mixture(requests, shares)))
            strides = {
                n: [Stride(p, r, (), (), n if r is None else to) for p, r, to in d]
                for n, d in enumerate(law.nodes)
            }
            return Played(
                ComputedOblivious(Plan(Names(self.plain), "the strongest adversary of the game", strides))
            )

        return Lower(
            ratio=ratio,
            notes=("The adversary is the distribution that its dual solution gives.",),
            played=played,
            graph=lambda against: belief_graph(self.game, self.steps, law, ratio, against),
        )
