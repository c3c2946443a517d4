"""The one source of randomness. In play it samples; in the solver it enumerates every outcome."""

import math
import secrets
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence, Set
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import NoReturn, TypeAlias, TypeVar

import numpy as np

from games.core.errors import ContractError, InputError, LimitError
from games.core.numbers import Number, exact, number, whole
from games.core.ordering import ascending
from games.core.progress import checkpoint
from games.core.sequences import Array

T = TypeVar("T")
Rng: TypeAlias = "int | np.random.SeedSequence | np.random.Generator | None"

MAX_OUTCOMES = 100_000
MAX_TOSSES = 1_000


class Coins(ABC):
    """What a player tosses. Every toss has finitely many outcomes, which is what lets it be enumerated."""

    def choice(self, options: Iterable[T], weights: Iterable[Number] | None = None) -> T:
        """One of `options`, uniformly or in proportion to `weights`. A set counts in ascending order."""
        listed = self._listed(options)
        if not listed:
            raise InputError("coins.choice needs at least one option")
        if weights is None:
            return listed[self._uniform(len(listed))]
        if isinstance(options, set | frozenset):
            raise InputError("a set has no order to match weights to: give coins.choice a list")
        given = [w if type(w) in (int, Fraction) else number(w, "a weight of coins.choice") for w in weights]
        if len(given) != len(listed):
            raise InputError(f"coins.choice got {len(listed)} options but {len(given)} weights")
        if min(given) < 0 or not any(given):
            raise InputError(f"the weights of coins.choice must be at least 0 and not all 0: {given}")
        return listed[self._weighted(given)]

    def flip(self, probability: Number = Fraction(1, 2)) -> bool:
        """True with this probability."""
        heads = exact(number(probability, "the probability of coins.flip"))
        if not 0 <= heads <= 1:
            raise InputError(f"the probability of coins.flip must lie in [0, 1], not {probability}")
        return self._weighted([heads, 1 - heads]) == 0

    def shuffled(self, items: Iterable[T]) -> list[T]:
        """The items in a uniformly random order."""
        rest = list(self._listed(items))
        return [rest.pop(self._uniform(len(rest))) for _ in range(len(rest))]

    def _listed(self, options: Iterable[T]) -> Sequence[T]:
        if isinstance(options, Sequence):
            return options
        return ascending(options) if isinstance(options, Set) else list(options)

    @abstractmethod
    def _uniform(self, n: int) -> int: ...

    @abstractmethod
    def _weighted(self, weights: Sequence[Number]) -> int: ...

    def __deepcopy__(self, memo: dict[int, object]) -> "Coins":
        # Adversaries are shown copies of an algorithm. If it kept its coins, a copy would tell the future.
        return _Withheld()


class _Withheld(Coins):
    def _uniform(self, n: int) -> NoReturn:
        raise ContractError("these coins were copied; use the `coins` argument of the current call")

    def _weighted(self, weights: Sequence[Number]) -> NoReturn:
        self._uniform(len(weights))


class SampledCoins(Coins):
    """Coins that fall at random. Each `stream` of a seed is independent of the others.

    Every toss takes one uniform number, so a kernel that draws from `generator` sees the same coins.
    """

    def __init__(self, seed: int, *stream: int) -> None:
        self._seed, self._stream = seed, stream
        self._drawn = 0
        self._buffer: list[float] = []

    @cached_property
    def generator(self) -> "np.random.Generator":
        return np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=self._stream))

    def uniforms(self, n: int) -> Array:
        """The next n uniform numbers in [0, 1), for adversaries that draw many requests at once."""
        buffered = [self._buffer.pop() for _ in range(min(n, len(self._buffer)))]
        fresh = self.generator.random(n - len(buffered))
        self._drawn += len(fresh)
        return np.concatenate([buffered, fresh]) if buffered else fresh

    def spawn(self) -> "SampledCoins":
        """New independent coins."""
        return SampledCoins(int(self._next() * 2**53), *self._stream)

    def twin(self) -> "SampledCoins":
        """Coins that will fall exactly as these will."""
        twin = SampledCoins(self._seed, *self._stream)
        if self.tossed:
            twin.generator.bit_generator.state = self.generator.bit_generator.state
        twin._drawn, twin._buffer = self._drawn, list(self._buffer)
        return twin

    @property
    def tossed(self) -> bool:
        """Whether anything has been drawn."""
        return "generator" in vars(self)

    def _next(self) -> float:
        if not self._buffer:
            size = min(8 + self._drawn, 4096)
            self._buffer = self.generator.random(size)[::-1].tolist()
            self._drawn += size
        return self._buffer.pop()

    def _uniform(self, n: int) -> int:
        return int(self._next() * n)

    def _weighted(self, weights: Sequence[Number]) -> int:
        try:
            totals = list(accumulate(map(float, weights)))
        except OverflowError:
            totals = [math.inf]
        if not 1e-300 < totals[-1] < 1e300:
            largest = exact(max(weights))
            totals = list(accumulate(float(exact(weight) / largest) for weight in weights))
        return bisect_right(totals, self._next() * totals[-1])


class ScriptedCoins(Coins):
    """Coins that walk the tree of outcomes depth first, one leaf for each run of the same code."""

    def __init__(self) -> None:
        # For each toss on the current path: the branches not yet finished, the current one last.
        self._path: list[list[tuple[int, Fraction]]] = []
        self._shapes: list[object] = []
        self._depth = 0
        self.long_float: float | None = None
        """A weight or probability that was a float with many digits, as 1/3 is, if there has been one."""

    def outcomes(self, run: Callable[..., T], *arguments: object) -> list[tuple[Fraction | int, T]]:
        """Each possible result of `run(coins, *arguments)`, with its exact probability."""
        if self._path:  # the last run ended in an error
            self._path, self._shapes = [], []
        found: list[tuple[Fraction | int, T]] = []
        while len(found) < MAX_OUTCOMES:
            self._depth = 0
            result = run(self, *arguments)
            if not self._path:
                return [(1, result)]
            if self._depth != len(self._path):
                raise self._unrepeatable()
            taken = (branches[-1] for branches in self._path)
            found.append((math.prod(probability for _, probability in taken), result))
            while self._path and len(self._path[-1]) == 1:
                self._path.pop()
                self._shapes.pop()
            if not self._path:
                return found
            self._path[-1].pop()
            if len(found) % 1024 == 0:
                checkpoint("enumerating coins", len(found))
        raise self.too_many()

    def flip(self, probability: Number = Fraction(1, 2)) -> bool:
        self._note([probability])
        return super().flip(probability)

    def _note(self, weights: Sequence[Number]) -> None:
        for weight in weights:
            if isinstance(weight, float) and float(f"{weight:.12g}") != weight:
                self.long_float = float(weight)

    def _uniform(self, n: int) -> int:
        return self._branch(n, n, lambda: [Fraction(1, n)] * n)

    def _weighted(self, weights: Sequence[Number]) -> int:
        def probabilities() -> list[Fraction]:
            self._note(weights)
            total = sum(map(exact, weights))
            return [exact(weight) / total for weight in weights]

        return self._branch(weights, len(weights), probabilities)

    def _branch(self, shape: object, count: int, probabilities: Callable[[], list[Fraction]]) -> int:
        if self._depth == len(self._path):
            if self._depth == MAX_TOSSES:
                raise self._endless()
            if count > MAX_OUTCOMES:
                raise self.too_many()
            self._path.append([(index, p) for index, p in enumerate(probabilities()) if p][::-1])
            self._shapes.append(shape)
        elif self._shapes[self._depth] != shape:
            raise self._unrepeatable()
        self._depth += 1
        index, _ = self._path[self._depth - 1][-1]
        return index

    @staticmethod
    def too_many() -> LimitError:
        """The refusal of a step with more outcomes than can be listed."""
        return LimitError(f"one step has more than {MAX_OUTCOMES:,} coin outcomes, too many to enumerate")

    @staticmethod
    def _endless() -> LimitError:
        return LimitError(
            f"one step tosses more than {MAX_TOSSES:,} coins. A loop that tosses until it succeeds has "
            "endless outcomes: choose among the acceptable options directly."
        )

    @staticmethod
    def _unrepeatable() -> ContractError:
        return ContractError(
            "the algorithm tossed different coins from the same state. Likely causes: randomness "
            "outside `coins`, or state kept in a global or class attribute."
        )


def seed_of(rng: Rng) -> int:
    """The integer that all streams of a job derive from. A generator is advanced, as in SciPy."""
    if rng is None:
        return secrets.randbits(52)  # survives a trip through JSON readers that use doubles
    if isinstance(rng, np.random.SeedSequence | np.random.BitGenerator | np.random.Generator):
        return int(np.random.default_rng(rng).integers(2**52))
    return whole(rng, "rng (a seed, a numpy Generator or None)", least=0)
