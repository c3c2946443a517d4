"""Confirming a lower graph: one adversary against every algorithm, or against one.

At a *position* the adversary draws a request. At a *choice* the algorithm answers it. While *forced*, the
algorithm faces requests that are free for the adversary. At an *end* the sequence stops.
"""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from experiments.exact.certificates.check import Exact, exact, require
from experiments.exact.certificates.checker.renamings import Renamings
from experiments.exact.certificates.checker.running import Runner, distribution
from experiments.exact.certificates.checker.walk import TrueMove, Walk
from games.core.game import Configuration, Context, Request
from games.core.ordering import ascending

_UNSTARTED = object()


class TrueState(NamedTuple):
    """`ours` is the algorithm's configuration, or the state of the one algorithm."""

    ours: Any
    context: Context
    theirs: frozenset[tuple[Configuration, Fraction]]
    """A work function, or for a team how many of its members are in each configuration."""


class LowerWalk(Walk):
    """Against every algorithm, unless `runner` runs one. An outcome is (its kind, its true state)."""

    def __init__(self, renamings: Renamings, runner: Runner | None) -> None:
        rules = renamings.rules
        self.renamings, self.runner, self.team = renamings, runner, rules.graph["team"]
        require(not (rules.graph["renaming"] and (runner or self.team)), "it renames what it may not")
        self.starts = runner.starts() if runner else {rules.game.initial: 1}
        ours = next(iter(self.starts)) if len(self.starts) == 1 else _UNSTARTED
        theirs = distribution({rules.theirs.initial: self.team}) if self.team else rules.first_work_function
        super().__init__(rules, TrueState(ours, rules.order.opening, theirs))

    def run(self) -> None:
        """Raise Failure unless the adversary plays by the rules and the algorithm has all its moves."""
        require(self.listed[0]["kind"] == "position", "the lower graph does not start with a request")
        for number, state, true in self.states():
            self.rules.require_ending(true.context)
            if state["kind"] == "position":
                self._draw(number, state, true)
            elif state["kind"] == "choice":
                self._follow(number, state, self._answers(state, true), state["next"])
            elif state["kind"] == "forced":
                self._follow(number, state, self._forced(state, true), state["node"])
            else:
                may_stop = self.rules.order.may_stop(true.context)
                require(may_stop and not state["moves"], "it stops where it may not")  # [W6]

    def _draw(self, number: int, state: dict[str, Any], true: TrueState) -> None:
        ((_, numerator, denominator, *outcomes),) = state["moves"]
        require(exact(numerator) == exact(denominator) == 0, "it pays for drawing a request")
        for target in outcomes[1::2]:
            kind = self.listed[target]["kind"]
            require(kind in ("choice", "end"), "a position draws no request")
            self.arrive(
                number, target, true if kind == "choice" else TrueState(None, true.context, frozenset())
            )

    def _follow(self, number: int, state: dict[str, Any], moves: Iterator[TrueMove], node: int) -> None:
        """Whatever the algorithm does, the adversary must go on from the same node, and force alike."""
        for _, (kind, outcome), target in self.compare(number, moves):
            after = self.listed[target]
            same_forcing = kind != "forced" or after["forcing"] == state["forcing"]
            require(after["kind"] == kind and same_forcing, "a move leads to the wrong kind of state")
            require(after["node"] == node, "the algorithm's move changes the adversary's node")  # [W7]
            self.arrive(number, target, outcome)

    def _answers(self, state: dict[str, Any], true: TrueState) -> Iterator[TrueMove]:
        rules, renamings = self.rules, self.renamings
        request, by = rules.request(state["request"]), renamings.listed[state["renaming"]]
        later = rules.order.advance(true.context, request)  # [W8]
        confirmed = not rules.graph["renaming"] or request in rules.following(true.context)
        require(confirmed, "it makes a request on which its symmetries were not confirmed")  # [S6]
        paid, theirs = self._payment(state, true, request, later)
        if self.runner:
            states = self.starts.items() if true.ours is _UNSTARTED else [(true.ours, 1)]
            cost, law = self.runner.step_from(states, request, later)
            outcomes = [("position", TrueState(after, later, theirs)) for after in law]
            yield (request, cost, paid, tuple(law.values()), outcomes)
            return
        kind, later = "forced" if "forcing" in state else "position", renamings.context(by, later)
        theirs = frozenset((renamings.configuration(by, rules.theirs, x), value) for x, value in theirs)
        for cost, after in rules.ours.options(true.ours, request):
            ours = renamings.configuration(by, rules.ours, after)
            yield (request, cost, paid, (1,), [(kind, TrueState(ours, later, theirs))])

    def _payment(
        self, state: dict[str, Any], true: TrueState, request: Request, later: Context
    ) -> tuple[Exact, Any]:
        """The optimum's rise, or what a team's members pay on average for the answers that it lists."""
        if not self.team:
            return self.rules.update(true.theirs, request, later, False)
        members = [where for where, times in ascending(true.theirs) for _ in range(int(times))]
        options = self.rules.theirs.options
        moves = [options(where, request)[i] for where, i in zip(members, state["answers"], strict=True)]
        average = Fraction(sum(cost for cost, _ in moves), self.team)  # [W9]
        return average, distribution(dict(Counter(after for _, after in moves)))

    def _forced(self, state: dict[str, Any], true: TrueState) -> Iterator[TrueMove]:
        """The adversary repeats free requests. The algorithm gets out only where all are free for it too."""
        rules, requests = self.rules, list(map(self.rules.request, state["forcing"]))
        require(requests and not (self.team or self.runner or rules.game.maximise), "it cannot force")
        for request in requests:
            following = rules.following(true.context)
            same = request in following and following[request] == true.context
            free = same and rules.update(true.theirs, request, true.context, False) == (0, true.theirs)
            require(free, f"the forcing request {request!r} is not free for the adversary")  # [W10]
        options = [rules.ours.options(true.ours, request) for request in requests]
        if all(any(cost == 0 for cost, _ in listed) for listed in options):
            yield (None, 0, 0, (1,), [("position", true)])
        for cost, after in (option for listed in options for option in listed):
            if cost or after != true.ours:
                yield (None, cost, 0, (1,), [("forced", true._replace(ours=after))])
