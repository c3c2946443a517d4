"""Watching for state that an algorithm keeps, or randomness that it draws, outside itself."""

import contextlib
import os
import random
import sys
import types
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from experiments.introspection.installation import LIBRARY, module_owner
from games.core.described import Described, in_library, name_of
from games.core.errors import ContractError
from games.core.players import Algorithm, attributes
from games.core.state.snapshot import GENERATORS, Freezer


def generator_states() -> dict[str, object]:
    """The states of the two global generators, by name."""
    legacy: Any = np.random.get_state()
    return {
        "the state of the `random` module": random.getstate(),
        "the state of `numpy.random`": (legacy[1].tobytes(), *legacy[2:]),
    }


class _Snapshot(Freezer):
    generators_allowed = True


class OutsideState:
    """What an algorithm could change outside itself: generators, globals, class attributes, closures."""

    def __init__(self, algorithm: Algorithm) -> None:
        self._name = name_of(algorithm)
        self._places: dict[str, Callable[[], object]] = {}
        self._seen: set[int] = set()
        self._code: list[types.CodeType] = []
        self._add_object(algorithm)
        self._before = self._look()

    def require_unchanged(self) -> None:
        """Raise ContractError, naming what has changed since construction."""
        for place, value in self._look().items():
            if value != self._before[place]:
                drew = "random" in place or "generator" in place
                raise ContractError(
                    f"{self._name} changes {place}. "
                    + (
                        "That is randomness outside `coins`: draw from the `coins` argument instead."
                        if drew
                        else "That is state shared between runs: keep it in attributes set by `start`."
                    )
                )

    def require_no_entropy(self, run: Callable[[], object]) -> None:
        """Raise ContractError if `run` seeds a generator from the system, which no sample need ever show."""
        if not self._code or sys.getprofile():  # the library's own, or a profiler that must not be displaced
            return
        draws = []

        def watch(frame: types.FrameType, event: str, called: Any) -> None:
            if (event == "c_call" and called is os.urandom) or (
                event == "call"
                and frame.f_code is random.Random.seed.__code__
                and frame.f_locals["a"] is None
            ):
                draws.append(frame)

        sys.setprofile(watch)
        try:
            run()
        finally:
            sys.setprofile(None)
        if draws:
            raise ContractError(
                f"{self._name} makes a random generator of its own. That is randomness outside `coins`: "
                "draw from the `coins` argument instead, which `start(self, configuration, coins)` takes too."
            )

    def _look(self) -> dict[str, object]:
        found = generator_states()
        for place, read in self._places.items():
            try:
                found[place] = _Snapshot(self).freeze(read())
            except (ContractError, RecursionError, ValueError):
                found[place] = None
        return found

    def _add(self, kind: str, name: str, read: Callable[[], object], module: str) -> None:
        with contextlib.suppress(ValueError):  # an empty closure cell
            value = getattr(read(), "__func__", read())
            if isinstance(value, types.FunctionType):
                if value.__module__ == module:
                    self._add_function(value)
            elif isinstance(value, type):
                if value.__module__ == module:
                    self._add_class(value)
            elif not isinstance(value, types.ModuleType | property):
                what = f"{kind} generator" if isinstance(value, GENERATORS) else kind
                self._places[f"the {what} `{name}`"] = read

    def _add_object(self, thing: object) -> None:
        self._add_class(type(thing))
        for value in attributes(thing).values():
            if isinstance(value, Algorithm):
                self._add_object(value)
            elif isinstance(value, types.FunctionType):
                self._add_function(value)

    def _add_class(self, kind: type) -> None:
        for base in kind.__mro__:
            if id(base) in self._seen or not _is_watched(base):
                continue
            self._seen.add(id(base))
            for name, value in vars(base).items():
                if isinstance(value, types.FunctionType) or not name.startswith(("__", "_abc")):
                    self._add(
                        "class attribute",
                        f"{base.__name__}.{name}",
                        partial(vars(base).get, name),
                        base.__module__,
                    )

    def _add_function(self, function: types.FunctionType) -> None:
        if id(function) in self._seen:
            return
        self._seen.add(id(function))
        self._code.append(function.__code__)
        module = function.__module__
        for name in _names(function.__code__):
            if name in function.__globals__ and not name.startswith("__"):
                self._add("global", name, partial(function.__globals__.get, name), module)
        for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
            self._add("enclosing variable", name, partial(getattr, cell, "cell_contents"), module)
        self._add("default argument of", function.__qualname__, lambda: function.__defaults__, module)


def _is_watched(kind: type) -> bool:
    """Whether a class may hide state. Our trusted players do not, nor our helpers, nor Python's own bases."""
    if issubclass(kind, Described):
        return not in_library(kind)
    if kind.__module__.startswith(("builtins", "abc", "typing")):
        return False
    return module_owner(getattr(sys.modules.get(kind.__module__), "__dict__", {})) != LIBRARY


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)
