"""Lower graphs of games that end, in which a state is what the algorithm knows. See docs/theory/ending.md.

It knows its observations and its own configurations, and not the requests or its costs. Observations,
answers and configurations are listed in ascending order, so that no order depends on the way to a state.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple, TypeAlias

from experiments.exact.certificates.check import Exact, exact, require
from experiments.exact.certificates.checker.rules import GameRules, WorkFunction, amount
from experiments.exact.certificates.checker.walk import TrueMove, Walk
from games.core.ending import final_amount, hides
from games.core.game import Answer, Configuration, Context, Request
from games.core.io.storage import decode
from games.core.numbers import Number
from games.core.ordering import ascending
from games.core.progress import checkpoint

END = "end"
Belief: TypeAlias = frozenset[tuple[tuple[Any, Context], Fraction]]
"""The probability of each pair of the adversary's node and the context."""


class _Knowledge:
    """What both kinds share. The rules are those of the game itself, with its `final` and `observe`."""

    def __init__(self, rules: GameRules) -> None:
        self.rules, self.game = rules, rules.game
        self._hides = hides(rules.game)
        self.answers, self.move = cache(self._answers), cache(self._move)

    def observation(self, context: Context, request: Request) -> Any:
        return self.game.observe(self.rules.order.context(context), request) if self._hides else request

    def _answers(self, where: Configuration, requests: frozenset[Request]) -> list[Answer]:
        listed = {frozenset(self.game.answers(where, request)) for request in requests}
        require(len(listed) == 1 and all(listed), "the game's answers give away a hidden request")  # [K1]
        return ascending(listed.pop())

    def _move(self, where: Configuration, request: Request, answer: Answer) -> tuple[Configuration, Exact]:
        after, cost = self.game.move(where, request, answer)
        return after, self._amount(cost)

    def _amount(self, value: Number) -> Exact:
        self.rules.ours.saw_floats |= isinstance(value, float)
        return amount(value)

    def final(self, where: Configuration) -> Exact:
        """The algorithm's."""
        return self._amount(final_amount(self.game, where))

    def last_rise(self, work: WorkFunction) -> Exact:
        """What `final` adds to the optimum."""
        theirs = self.rules.theirs.rules
        totals = [value + self._amount(final_amount(theirs, where)) for where, value in work]
        return max(totals) if self.game.maximise else min(totals)


class Beliefs(_Knowledge):
    """Against a distribution. The first move pays the whole expected optimum, which no answer can change."""

    start = "start"

    def __init__(self, rules: GameRules) -> None:
        super().__init__(rules)
        self._adversary, self._draws = rules.graph["adversary"], cache(self._legal_draws)
        self._shuffles = "multisets" in self._adversary
        self._first: dict[tuple[Any, Context], Fraction] = defaultdict(Fraction)
        for probability, node in self._adversary["multisets" if self._shuffles else "starts"]:
            require(exact(probability) > 0, "its adversary's probabilities are no distribution")
            self._first[tuple(node) if self._shuffles else node, rules.order.opening] += exact(probability)
        require(sum(self._first.values()) == 1, "its adversary's probabilities are no distribution")

    def _legal_draws(
        self, node: Any, context: Context
    ) -> list[tuple[Exact, Request | None, tuple[Any, Context]]]:
        """Each probability, with a request or None for the end, and the next node and context."""
        if self._shuffles:  # a node is the requests that are left, by their numbers
            counts = Counter(node)
            rests = {each: tuple((counts - Counter([each])).elements()) for each in counts}
            listed = [
                (Fraction(counts[each], len(node)), each, tuple(sorted(rests[each]))) for each in counts
            ]
            draws: list[tuple[Exact, Any, Any]] = [*listed] or [(1, None, None)]
        else:
            draws = [(exact(p), request, target) for p, request, target in self._adversary["nodes"][node]]
            forwards = all(request is None or target > node >= 0 for _, request, target in draws)
            total = sum(p for p, _, _ in draws)
            require(forwards and total == 1, "its adversary is no finite distribution")  # [K2]
        found = []
        for probability, number, target in draws:
            require(probability > 0, "its adversary's probabilities are no distribution")
            if number is None:
                require(self.rules.order.may_stop(context), "it stops where it may not")
                found.append((probability, None, (None, context)))
            else:
                request = self._request(number)
                later = self.rules.order.advance(context, request)  # [K3]
                found.append((probability, request, (target, later)))
        return found

    def _request(self, number: int) -> Request:
        if self.rules.all_requests is not None:
            return self.rules.request(number)
        request = decode(self._adversary["requests"][number])
        require(request is not None, "a request is None")
        return request

    def expected_optimum(self) -> Exact:
        """By following the work function along every draw."""
        total: Exact = 0
        level = {(place, self.rules.first_work_function): p for place, p in self._first.items()}
        while level:
            ahead: dict[Any, Fraction] = defaultdict(Fraction)
            for (place, work), weight in level.items():
                checkpoint()
                for probability, request, later in self._draws(*place):
                    if request is None:
                        total += weight * probability * self.last_rise(work)
                    else:
                        rise, after = self.rules.update(work, request, None, False)
                        total += weight * probability * rise
                        ahead[later, after] += weight * probability
            level = ahead
        return total

    def moves(self, state: Any) -> Iterator[TrueMove]:
        """A state is the start, the end, (configuration, belief), or that with an observation."""
        if state == self.start:
            yield (
                None,
                0,
                self.expected_optimum(),
                (1,),
                [(self.game.initial, frozenset(self._first.items()))],
            )
        elif state != END and len(state) == 2:
            where, belief = state
            shares = {
                seen: sum(w for _, _, w in draws) for seen, draws in self._by_observation(belief).items()
            }
            law = {(where, belief, seen): shares[seen] for seen in ascending(shares)}
            ending = 1 - sum(shares.values())
            outcomes: dict[Any, Exact] = {**law, END: ending} if ending else {**law}
            yield (
                None,
                ending * self.final(where) if ending else 0,
                0,
                tuple(outcomes.values()),
                list(outcomes),
            )
        elif state != END:
            where, belief, seen = state
            draws = self._by_observation(belief)[seen]
            for answer in self.answers(where, frozenset(request for request, _, _ in draws)):
                yield self._answering(where, draws, answer)

    def _by_observation(self, belief: Belief) -> dict[Any, list[tuple[Request, Any, Fraction]]]:
        found = defaultdict(list)
        for (node, context), weight in belief:
            for probability, request, later in self._draws(node, context):
                if request is not None:
                    found[self.observation(context, request)].append((request, later, weight * probability))
        return found

    def _answering(
        self, where: Configuration, draws: list[tuple[Request, Any, Fraction]], answer: Answer
    ) -> TrueMove:
        """The algorithm then sees its next configuration, and updates its belief by Bayes' rule."""
        total, cost = sum(weight for _, _, weight in draws), Fraction(0)
        weights: dict[Configuration, dict[Any, Fraction]] = defaultdict(lambda: defaultdict(Fraction))
        for request, later, weight in draws:
            after, paid = self.move(where, request, answer)
            cost += weight * paid
            weights[after][later] += weight
        shares = {after: sum(weights[after].values()) for after in ascending(weights)}
        outcomes = [
            (x, frozenset((place, w / share) for place, w in weights[x].items()))
            for x, share in shares.items()
        ]
        return None, cost / total, 0, tuple(Fraction(share) / total for share in shares.values()), outcomes


class BeliefWalk(Walk):
    """Every algorithm against one distribution."""

    def __init__(self, rules: GameRules) -> None:
        self.beliefs = Beliefs(rules)
        super().__init__(rules, self.beliefs.start)

    def run(self) -> None:
        """Raise Failure unless the algorithm has all its moves."""
        for number, _, true in self.states():
            for _, outcome, target in self.compare(number, self.beliefs.moves(true)):
                self.arrive(number, target, outcome)


class Truth(NamedTuple):
    """One way in which things may be. The amounts are each side's payments that no move has counted."""

    context: Context
    work: WorkFunction
    ours: Exact
    theirs: Exact


Known: TypeAlias = tuple[Configuration, frozenset[Truth]]


class Truths(_Knowledge):
    """Against a deterministic algorithm the adversary need not choose among the truths until the end."""

    @property
    def start(self) -> Known:
        """Before any request."""
        return self.game.initial, frozenset(
            {Truth(self.rules.order.opening, self.rules.first_work_function, 0, 0)}
        )

    def stops(self, known: Known) -> set[tuple[Exact, Exact]]:
        """What is left for each side to pay, for each truth in which the sequence may end."""
        where, truths = known
        ending = [truth for truth in truths if self.rules.order.may_stop(truth.context)]
        return {(t.ours + self.final(where), t.theirs + self.last_rise(t.work)) for t in ending}

    def observations(self, known: Known) -> dict[Any, list[tuple[Request, Truth]]]:
        """For each observation in ascending order, the requests that give it, each with its truth."""
        found = defaultdict(list)
        for context, work, ours, theirs in known[1]:
            for request, later in self.rules.following(context).items():
                if self.rules.order.can_end(later):
                    rise, after = self.rules.update(work, request, None, False)
                    found[self.observation(context, request)].append(
                        (request, Truth(later, after, ours, theirs + rise))
                    )
        return {seen: found[seen] for seen in ascending(found)}

    def outcomes(
        self, where: Configuration, requests: list[tuple[Request, Truth]]
    ) -> Iterator[tuple[Answer, list[tuple[Exact, Exact, Known]]]]:
        """For each answer, the adversary's options: each side's least payment, and what is then known."""
        for answer in self.answers(where, frozenset(request for request, _ in requests)):
            by_configuration = defaultdict(list)
            for request, truth in requests:
                after, cost = self.move(where, request, answer)
                by_configuration[after].append(truth._replace(ours=truth.ours + cost))
            options = []
            for after in ascending(by_configuration):
                truths = by_configuration[after]
                ours, theirs = min(t.ours for t in truths), min(t.theirs for t in truths)
                rest = frozenset(t._replace(ours=t.ours - ours, theirs=t.theirs - theirs) for t in truths)
                options.append((ours, theirs, (after, rest)))
            yield answer, options


class TruthWalk(Walk):
    """Every deterministic algorithm. An entry names the adversary's choices by their places."""

    def __init__(self, rules: GameRules) -> None:
        self.truths = Truths(rules)
        super().__init__(rules, self.truths.start)

    def run(self) -> None:
        """Raise Failure unless each of the adversary's choices is open to it."""
        for number, state, true in self.states():
            for _, outcome, target in self.compare(number, self._moves(state, true)):
                self.arrive(number, target, outcome)

    def _moves(self, state: dict[str, Any], known: Any) -> Iterator[TrueMove]:
        if known == END:
            return
        if "stop" in state:
            ours, theirs = sorted(self.truths.stops(known))[state["stop"]]  # [K4]
            yield None, ours, theirs, (1,), [END]
            return
        requests = list(self.truths.observations(known).values())[state["observation"]]
        for (_, options), pick in zip(self.truths.outcomes(known[0], requests), state["picks"], strict=True):
            ours, theirs, after = options[pick]
            yield None, ours, theirs, (1,), [after]
