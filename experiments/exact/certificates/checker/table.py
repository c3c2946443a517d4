"""An algorithm that is given as a table which renames, or which only imagines its moves."""

from fractions import Fraction
from functools import cache
from typing import Any

from experiments.exact.certificates.check import Exact, require
from experiments.exact.certificates.checker.renamings import Permutation, Renamings
from experiments.exact.certificates.checker.rules import Option, amount
from experiments.exact.certificates.checker.running import Law, Runner, State, mean
from games.core.game import Answer, Configuration, Context, Request
from games.core.numbers import exact
from games.core.progress import checkpoint


class TableRunner(Runner):
    """Reads the table, and runs no code of its player. A state is (memory, configuration)."""

    def __init__(self, renamings: Renamings, table: Any) -> None:
        super().__init__(renamings.game, table)
        self.rules, self.renamings, self.table = renamings.rules, renamings, table
        require(
            self.rules.graph["imagined"] == table.imagined, "it is wrong about whether its table imagines"
        )
        require(not renamings.first, "a table starts in the game's own names")
        self.exact = not table.imagined
        """Whether the algorithm pays just what is listed. Otherwise it pays at most that."""
        self._read = cache(self._read_rule)

    def starts(self) -> Law:
        return {(0, self.game.initial): 1}

    def step(self, state: State, request: Request, later: Context) -> tuple[Exact, Law]:
        return self._read(state, request, later)

    def renamed(self, state: State, permutation: Permutation) -> State:
        """A table is defined by its renamings, so its memory stays as it is."""
        memory, where = state
        checked = where in self.renamings.checked.get(self.rules.ours, ())
        require(checked, "it renames a configuration in which its symmetries were not confirmed")  # [S7]
        return memory, self.renamings.configuration(permutation, self.rules.ours, where)

    def require_renaming(self, state: State, request: Request, permutation: Permutation) -> None:
        """Only the table's own renaming will do. Any other could tell it where the adversary is."""
        own = self._renaming(state[0], request)
        require(own == permutation, "a move is not renamed as the table says")  # [A3]

    def shown(self, state: State) -> dict[str, Any]:
        return {"memory": state[0]}

    def _renaming(self, memory: int, request: Request) -> Permutation:
        return () if self.table.renamings is None else tuple(self.table.renamings.get((memory, request), ()))

    def _read_rule(self, state: State, request: Request, later: Context) -> tuple[Exact, Law]:
        memory, where = state
        rule = self.table.rules.get((memory, where, request))
        require(rule and min(weight for weight, _, _ in rule) > 0, "the table lacks a rule")
        total, results = sum(exact(weight) for weight, _, _ in rule), []
        for weight, answer, following in rule:
            cost, after = self._option(where, request, later, answer)
            results.append((Fraction(exact(weight), total), cost, (following, after)))
        return mean(results)

    def _option(self, where: Configuration, request: Request, later: Context, answer: Answer) -> Option:
        rules = self.rules
        if self.table.imagined:
            return Option(rules.reaching(where, request, later, answer), answer)
        after, paid = self.game.move(where, request, answer)
        # Only listed answers are known to be symmetric, so in other names one of them must stand in for it.
        cost = amount(paid)
        listed = [
            rules.sign * each.cost for each in rules.ours.options(where, request) if each.after == after
        ]
        least = min(listed) if listed else rules.reaching(where, request, later, after)
        require(least <= rules.sign * cost, "an answer is too cheap")  # [A4]
        self.exact &= least == rules.sign * cost
        return Option(cost, after)

    def require_keeping_up(self) -> None:
        """Follow the real configuration beside the imagined one, to confirm that it never falls behind.

        What it pays, with the change in its distance from the imagined one, must be within the listed cost.
        """
        rules, graph, distance = self.rules, self.rules.graph, self.rules.ours.distance
        own_distance = graph["distance"] == "derived" and graph["among"] is None
        require(own_distance, "its distance is not the one that its table goes by")
        catching_up = cache(self._catching_up)
        places = [(rules.order.opening, 0, self.game.initial, self.game.initial)]
        seen = set(places)
        for done, (context, memory, imagined, real) in enumerate(places):
            for request, later in rules.following(context).items():
                by = self._renaming(memory, request)
                for _, target, following in self.table.rules[memory, imagined, request]:
                    for after in catching_up(real, imagined, request, later, target):
                        goal, there = (
                            self.renamings.configuration(by, rules.ours, x) for x in (target, after)
                        )
                        require(
                            distance(there, goal) <= distance(after, target), "a renaming changes a distance"
                        )
                        if (place := (self.renamings.context(by, later), following, goal, there)) not in seen:
                            seen.add(place)
                            places.append(place)
            checkpoint("following imagined moves", done, len(places))

    def _catching_up(
        self,
        real: Configuration,
        imagined: Configuration,
        request: Request,
        later: Context,
        target: Configuration,
    ) -> list[Configuration]:
        """Where the algorithm may really go, while it imagines a move to `target`."""
        ours = self.rules.ours
        totals = [(cost + ours.distance(after, target), after) for cost, after in ours.options(real, request)]
        least = min(total for total, _ in totals)
        allowed = ours.distance(real, imagined) + self.rules.reaching(imagined, request, later, target)
        require(least <= allowed, "the algorithm falls behind the moves that it imagines")  # [A5]
        return [after for total, after in totals if total == least]
