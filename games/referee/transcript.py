"""Every move of a match: printed, saved, loaded and refereed again."""

import copy
import math
from collections.abc import Iterator, Set
from dataclasses import dataclass, field
from typing import Any

from games.core.described import describe
from games.core.ending import final_amount, has_final, hides
from games.core.errors import IllegalMove, InputError
from games.core.game import Answer, Configuration, Game, Request
from games.core.io.storage import PathLike, decode, encode, open_document, save_document
from games.core.io.tables import Table, Tabular
from games.core.numbers import Number, number
from games.core.ordering import ascending
from games.core.players import ADAPTIVE_ONLINE
from games.core.registry import rebuild_game

VERSION = 1


@dataclass(frozen=True)
class Step:
    """One request. The last two fields are None unless the adversary is adaptive online."""

    request: Request
    answer: Answer
    cost: Number
    adversary_answer: Answer = None
    adversary_cost: Number | None = None

    @staticmethod
    def of(*values: Any) -> "Step":
        """A step that keeps its own copy of any list or set, which its player may go on to change."""
        kept: list[Any] = [
            copy.deepcopy(value) if isinstance(value, list | set) else value for value in values
        ]
        return Step(*kept)


@dataclass(frozen=True)
class Transcript(Tabular):
    """The moves and costs of one match. The players appear by name only."""

    game: Game
    algorithm: str
    adversary: str
    adversary_class: str
    steps: tuple[Step, ...] = field(repr=False)
    algorithm_cost: Number
    adversary_cost: Number

    @property
    def requests(self) -> list[Request]:
        """The request sequence, for `Replay`."""
        return [step.request for step in self.steps]

    def replay(self) -> tuple[Number, Number]:
        """Referee the recorded moves again, and return the algorithm's and the adversary's cost.

        Raises if a move is illegal or a recorded cost is not the true one.
        """
        self.game.check_requests(self.requests, f"the adversary {self.adversary}")
        paid = self._total(adversary=False)
        online = self.adversary_class == ADAPTIVE_ONLINE
        other = self._total(adversary=True) if online else self.game.optimum(self.requests)
        _agree("the algorithm's total", self.algorithm_cost, paid)
        _agree("the adversary's total", self.adversary_cost, other)
        return paid, other

    def configurations(self, *, adversary: bool = False) -> list[Configuration]:
        """The algorithm's configuration after each step, or the adaptive-online adversary's."""
        if adversary and self.adversary_class != ADAPTIVE_ONLINE:
            raise InputError("only an adaptive-online adversary has configurations; see game.schedule")
        return [configuration for configuration, _ in self._walk(adversary)]

    def _total(self, adversary: bool) -> Number:
        walked = self._walk(adversary)
        return sum(cost for _, cost in walked) + self._final(walked, adversary)

    def _final(self, walked: list[tuple[Configuration, Number]], adversary: bool) -> Number:
        rules = self.game.adversary_side if adversary else self.game
        end, _ = walked[-1] if walked else (rules.initial, 0)
        return final_amount(rules, end)

    def _observations(self) -> Iterator[object]:
        context = self.game.opening
        for request in self.requests:
            yield self.game.observe(context, request)
            context = self.game.advance(context, request)

    def _walk(self, adversary: bool) -> list[tuple[Configuration, Number]]:
        rules = self.game.adversary_side if adversary else self.game
        player = f"the adversary {self.adversary}" if adversary else f"the algorithm {self.algorithm}"
        configuration, walked = rules.initial, []
        for count, step in enumerate(self.steps, 1):
            answer = step.adversary_answer if adversary else step.answer
            try:
                configuration, cost = rules.move(configuration, step.request, answer)
            except IllegalMove as error:
                raise IllegalMove(error.rule, count, player) from None
            _agree(f"step {count} of {player}", step.adversary_cost if adversary else step.cost, cost)
            walked.append((configuration, cost))
        return walked

    def table(self) -> Table:
        word = "profit" if self.game.maximise else "cost"
        columns = ["step", "request", "answer", word, "configuration"]
        rows = [
            [count, step.request, _brief(step.answer), step.cost, _brief(configuration)]
            for count, (step, configuration) in enumerate(
                zip(self.steps, self.configurations(), strict=True), 1
            )
        ]
        if self.adversary_class == ADAPTIVE_ONLINE:
            columns += ["adversary's answer", f"adversary's {word}"]
            for row, step in zip(rows, self.steps, strict=True):
                row += [_brief(step.adversary_answer), step.adversary_cost]
        if hides(self.game):
            columns.insert(2, "shown")
            for row, shown in zip(rows, self._observations(), strict=True):
                row.insert(2, _brief(shown))
        title = f"{self.algorithm} against {self.adversary} ({self.adversary_class}) on {self.game!r}"
        totals = f"Total {word}: algorithm {self.algorithm_cost}, adversary {self.adversary_cost}."
        notes = [totals]
        if has_final(self.game):
            notes.append(self._note_on_final())
        return Table(columns, rows, title, notes)

    def _note_on_final(self) -> str:
        note = f"The totals include `final`: algorithm {self._final(self._walk(False), adversary=False)}"
        if self.adversary_class == ADAPTIVE_ONLINE:
            note += f", adversary {self._final(self._walk(True), adversary=True)}"
        return f"{note}."

    def save(self, path: PathLike) -> None:
        """Write the transcript as JSON."""
        body = {name: encode(value) for name, value in vars(self).items() if name not in ("game", "steps")}
        steps = [encode(list(vars(step).values())) for step in self.steps]
        save_document(path, "transcript", VERSION, {"game": describe(self.game), **body, "steps": steps})

    @staticmethod
    def load(path: PathLike, game: Game | None = None) -> "Transcript":
        """Read a saved transcript. A game of your own must be passed, as loading never runs code."""
        with open_document(path, "transcript", VERSION) as data:
            return Transcript(
                rebuild_game(data["game"], game),
                str(data["algorithm"]),
                str(data["adversary"]),
                str(data["adversary_class"]),
                tuple(Step(*decode(step)) for step in data["steps"]),
                number(decode(data["algorithm_cost"]), "algorithm_cost"),
                number(decode(data["adversary_cost"]), "adversary_cost"),
            )


def _agree(what: str, recorded: Number | None, true: Number) -> None:
    rounded = isinstance(recorded, float) and math.isclose(recorded, true, rel_tol=1e-9)
    if recorded != true and not rounded:
        raise InputError(f"the transcript is wrong: {what} is recorded as {recorded} but comes to {true}")


def _brief(value: Answer) -> str:
    if isinstance(value, Set):
        value = ascending(value)
    if type(value) not in (tuple, list):
        return str(value)
    return " ".join("→".join(map(str, part)) if type(part) is tuple else str(part) for part in value) or "-"
