"""What an adversary may do in a game that ends, as an acyclic graph with accounts for the algorithm's costs.

A *scenario* is one choice of the adversary: a sequence, a multiset, or a whole distribution. Its cost is the
total of one account and of that account's ancestors. So a tree's sequences share what their prefixes cost.
"""

from collections import defaultdict
from fractions import Fraction
from typing import Any, NamedTuple

from experiments.exact.graph.numbering import Numbering
from experiments.exact.limits import Limits, TooLarge
from experiments.exact.methods.ending.laws import Law
from experiments.exact.model.dominance import Distances
from experiments.exact.model.opponents import Holding, WorkFunctions
from experiments.exact.model.rules import Rules
from games.core.ending import has_final, hides
from games.core.errors import InputError
from games.core.game import Context, Request
from games.core.numbers import Rational, rational
from games.core.progress import checkpoint

LONGEST = 2_000


class Arc(NamedTuple):
    """A request that may come at a node. Its cost goes to `account`, times `weight`."""

    request: Request
    observation: Any
    weight: Rational
    target: int
    account: int


class Scenarios:
    """The graph, which is empty until histories or a law are added."""

    def __init__(self, rules: Rules, limits: Limits) -> None:
        self.rules, self.limits, self.game = rules, limits, rules.game
        self.hides, self.has_final = hides(rules.game), has_final(rules.game)
        self.first: dict[int, Rational] = {}
        """The weight of each node at the start."""
        self.arcs: list[list[Arc]] = []
        self.ends: list[tuple[Rational, int] | None] = []
        """For each node where the sequence may end: the weight of that, and the account of `final`."""
        self.parents: list[int | None] = []
        """Of each account. A parent comes before its children."""
        self.optima: dict[int, Rational] = {}
        """The expected optimum of each scenario, by its account."""
        self._histories: dict[int, tuple[int, Request] | None] = {}
        # The game's own distance need not cover `final`.
        self._work = WorkFunctions(Distances(rules, prunes=not self.has_final))

    def add_histories(self) -> None:
        """The tree of all request sequences. Each place where one may end is a scenario."""
        rules = self.rules
        self.first[0] = 1
        nodes = [(rules.opening, self._work.start.holding, self._account(None), Fraction(0))]
        self._histories[0] = None
        for context, work, account, optimum in nodes:
            arcs, end = [], None
            for request, later in rules.following(context).items():
                if rules.can_end(later):
                    ((_, rise, after),) = self._work.serve(work, request, rules.game_state(later))
                    arcs.append(
                        Arc(
                            request,
                            self._observation(context, request),
                            1,
                            len(nodes),
                            self._account(account),
                        )
                    )
                    self._histories[arcs[-1].account] = account, request
                    nodes.append((later, after, arcs[-1].account, optimum + rise))
            if rules.may_stop(context):
                end = self._account(account) if self.has_final else account
                self._histories.setdefault(end, (account, None))
                self.optima[end] = rational(optimum + self._last_rise(work))
            self._add_node(arcs, None if end is None else (1, end))

    def sequence(self, account: int) -> list[Request]:
        """That of a scenario of the tree."""
        requests = []
        while step := self._histories[account]:
            account, request = step
            requests.append(request)
        return [request for request in reversed(requests) if request is not None]

    def add_law(self, law: Law) -> int:
        """One scenario, in which chance draws the requests. Returns its account."""
        rules, account, offset = self.rules, self._account(None), len(self.arcs)
        places = Numbering()
        for probability, node in law.starts:
            number = offset + places[node, rules.opening]
            self.first[number] = self.first.get(number, 0) + probability
        first = {number: weight for number, weight in self.first.items() if number >= offset}
        for node, context in places.keys_in_order:
            arcs, end = [], None
            for probability, request, target in law.nodes[node]:
                if request is None:
                    if not rules.may_stop(context):
                        raise InputError(
                            f"the distribution can end a sequence where {self.game!r} does not allow it"
                        )
                    end = probability, account
                else:
                    later = offset + places[target, rules.advance(context, request)]
                    arcs.append(
                        Arc(request, self._observation(context, request), probability, later, account)
                    )
            self._add_node(arcs, end)
        contexts = {offset + number: context for (_, context), number in places.items()}
        self.optima[account] = self._expected_optimum(first, contexts)
        return account

    def _expected_optimum(self, first: dict[int, Rational], contexts: dict[int, Context]) -> Rational:
        """It needs work functions, which the algorithm's graph does not, and so it is computed apart."""
        total: Rational = 0
        level = {(node, self._work.start.holding): weight for node, weight in first.items()}
        while level:
            ahead: dict[tuple[int, Holding], Rational] = defaultdict(int)
            for (node, work), weight in level.items():
                checkpoint("computing the expected optimum", len(ahead))
                if end := self.ends[node]:
                    total += weight * end[0] * self._last_rise(work)
                for arc in self.arcs[node]:
                    later = self.rules.game_state(contexts[arc.target])
                    ((_, rise, after),) = self._work.serve(work, arc.request, later)
                    total += weight * arc.weight * rise
                    ahead[arc.target, after] += weight * arc.weight
                if len(ahead) > self.limits.side_states:
                    raise TooLarge(
                        f"the distribution has more than {self.limits.side_states:,} work functions"
                    )
            level = ahead
        return rational(total)

    def _last_rise(self, work: Holding) -> Rational:
        if not self.has_final:
            return 0
        totals = [value + self.rules.theirs.final(where) for where, value in work]
        best: Rational = max(totals) if self.game.maximise else min(totals)
        return best

    def _observation(self, context: Context, request: Request) -> Any:
        return self.game.observe(self.rules.own_context(context), request) if self.hides else request

    def _account(self, parent: int | None) -> int:
        self.parents.append(parent)
        return len(self.parents) - 1

    def _add_node(self, arcs: list[Arc], end: tuple[Rational, int] | None) -> None:
        self.arcs.append(arcs)
        self.ends.append(end)
        if len(self.arcs) > self.limits.side_states:
            raise TooLarge(f"the requests have more than {self.limits.side_states:,} histories")
        checkpoint("listing histories", len(self.arcs))


def count_histories(rules: Rules, most: float) -> float:
    """The size of the tree of requests, or some number above `most`. Infinite if the tree is too deep."""
    level: dict[Context, int] = {rules.opening: 1}
    total = 0
    for _ in range(LONGEST):
        total += sum(level.values())
        if not level or total > most:
            return total
        ahead: dict[Context, int] = defaultdict(int)
        for context, count in level.items():
            for later in rules.following(context).values():
                ahead[later] += count
        level = ahead
    return float("inf")
