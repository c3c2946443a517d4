"""Independent requests, each from a law of its own."""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction

from adversaries.classes import Oblivious
from games.core.arguments import several
from games.core.coins import SampledCoins
from games.core.errors import InputError
from games.core.game import Request
from games.core.numbers import Number, probabilities


class Independent(Oblivious, trusted=True):
    """One request from each law, in order. A law is a dict from requests to probabilities, such as "1/3"."""

    def __init__(self, laws: Iterable[Mapping[Request, Number | str]]) -> None:
        found: list[dict[Request, Fraction]] = []
        for step, law in enumerate(several(laws, "laws", "dicts from requests to probabilities"), 1):
            if not isinstance(law, Mapping):
                raise InputError(f"law {step} must be a dict from requests to probabilities, not {law!r}")
            shares = probabilities(law.values(), f"law {step}")
            found.append({request: share for request, share in zip(law, shares, strict=True) if share})
        self.laws = tuple(found)
        self._remember(self.laws)

    def requests(self, coins: SampledCoins) -> Iterator[Request]:
        for law in self.laws:
            yield coins.choice(list(law), list(law.values()))

    def __repr__(self) -> str:
        return f"Independent({len(self.laws)} laws)"
