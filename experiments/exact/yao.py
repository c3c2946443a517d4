"""Yao's principle: the best deterministic algorithm against a distribution bounds all randomised ones."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from adversaries.markov import Markov
from experiments.exact.certificates.certificate import Certificate, lower_certificate
from experiments.exact.certificates.checker.theorem import assumptions
from experiments.exact.lazy import HasLazyFields, later, lazy
from experiments.exact.limits import MAX_VALUES, Clock, Limits, TimeUp
from experiments.exact.methods.distributions import ending_law, of_chain, of_law, require_distribution
from experiments.exact.players.table import TableAlgorithm
from games.core.described import name_of
from games.core.game import Game, oriented
from games.core.io.tables import Table, Tabular
from games.core.numbers import Number, quotient
from games.core.players import OBLIVIOUS, Adversary, require


@dataclass(frozen=True)
class YaoBound(HasLazyFields, Tabular):
    """Exact expectations under one distribution: for a chain per request in the long run, else in total."""

    game: Game
    distribution: str
    online: Fraction
    """The expected cost (or profit) of the best deterministic online algorithm."""
    optimum: Fraction
    per_request: bool
    algorithm: TableAlgorithm = field(repr=False)
    """That algorithm."""
    certificate: Certificate | None = field(default=lazy(), repr=False)
    """The proof of the bound, which is built when first asked for. None if the bound says nothing."""
    stopped: str | None = None
    """Why the work was stopped, if it was. The expectations and the algorithm are then None."""
    against: str = field(default=OBLIVIOUS, kw_only=True)
    """The weakest class that has this distribution."""

    @property
    def ratio(self) -> Number:
        """A lower bound on oblivious ratios; from totals, on strict ones. It is 0 if it shows none."""
        return 0 if self._why_trivial else quotient(*oriented(self.game, self.online, self.optimum))

    @property
    def _why_trivial(self) -> str | None:
        if self.stopped:
            return f"Not finished: {self.stopped}."
        if self.online or self.optimum:
            return None
        amount = "gains" if self.game.maximise else "pays"
        return (
            f"This distribution shows no bound, as neither the best algorithm nor the optimum {amount} "
            f"anything{' in the long run' if self.per_request else ''}. Let it use more of the requests."
        )

    def to_dict(self) -> dict[str, Any]:
        """The expectations, with exact numbers as text."""
        values = {"online": self.online, "optimum": self.optimum, "ratio": self.ratio}
        return {
            "kind": "trivial lower bound" if self._why_trivial else "exact lower bound",
            "game": repr(self.game),
            "distribution": self.distribution,
            **{name: None if value is None else str(value) for name, value in values.items()},
            "per_request": self.per_request,
            "stopped": self.stopped,
            "notes": self._notes(),
        }

    def table(self) -> Table:
        unit = " per request" if self.per_request else ""
        rows = [
            (f"best online algorithm{unit}", self.online),
            (f"optimum{unit}", self.optimum),
            ("ratio, at least" if self._why_trivial else "ratio", self.ratio),
        ]
        return Table(
            ["expectation", "exact value", "decimal"],
            [(what, value, float(value)) for what, value in rows if value is not None],
            f"Yao's bound from {self.distribution} on {self.game!r}",
            self._notes(),
        )

    def _notes(self) -> list[str]:
        form = "competitive ratio" if self.per_request else "strict competitive ratio"
        meaning = (
            f"The ratio is a lower bound on every algorithm's {form} against {self.against} adversaries."
        )
        return [*filter(None, [self._why_trivial, meaning, *assumptions(self.game, []), self.game._scope])]


def yao_bound(
    game: Game,
    distribution: Adversary,
    *,
    symmetry: bool = True,
    max_states: int = 500_000,
    max_values: int = MAX_VALUES,
    time_limit: float | None = None,
) -> YaoBound:
    """The best online cost over the expected optimum, for a distribution of request sequences.

    That is a Markov chain, `Shuffled`, or an oblivious adversary that ends, such as `Independent`.

    With `symmetry`, work functions are merged under those of the game's symmetries that keep the chain.

    >>> from games import Paging
    >>> from adversaries import RandomWalk
    >>> yao_bound(Paging(3, pages=4), RandomWalk()).ratio
    Fraction(11, 6)
    """
    require(game, distribution, Adversary)
    require_distribution(distribution, "yao_bound")
    limits, name = Limits.of(max_states, max_values), name_of(distribution)
    limits = replace(limits, side_states=limits.states, variables=10 * limits.states)
    try:
        with Clock(time_limit).running():
            if law := ending_law(game, distribution, limits):
                found = of_law(game, law, limits)
            else:
                assert isinstance(distribution, Markov)
                found = of_chain(game, distribution.chain(game), limits, symmetry)
    except TimeUp as reason:
        per_request = isinstance(distribution, Markov) and not game.strict
        missing: Any = dict.fromkeys(("online", "optimum", "algorithm"))
        return YaoBound(game=game, distribution=name, per_request=per_request, stopped=str(reason), **missing)

    def certificate() -> Certificate | None:
        if not (found.online or found.optimum):
            return None
        ratio = quotient(*oriented(game, found.online, found.optimum))
        graph = found.graph(ratio, distribution.kind) if ratio else None
        return lower_certificate(game, graph, not found.per_request) if graph else None

    return YaoBound(
        game=game,
        distribution=name,
        online=Fraction(found.online),
        optimum=Fraction(found.optimum),
        per_request=found.per_request,
        algorithm=TableAlgorithm(game, found.table, "the best response"),
        certificate=later(certificate),
        against=distribution.kind,
    )
