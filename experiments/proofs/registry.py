"""The arguments by name, and running them."""

import inspect
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType
from typing import Any

from experiments.introspection.outside_state import OutsideState
from experiments.parsing.games import game_from
from experiments.parsing.players import algorithm_named
from experiments.proofs.instances import Inapplicable
from experiments.proofs.records import Proof, Proofs, Step
from experiments.proofs.steps import Setting, Unchecked, first_sentence
from games.core.coins import Rng, seed_of
from games.core.errors import ContractError, InputError, LimitError, unknown
from games.core.players import Algorithm
from games.core.progress import checkpoint

NAMES = (
    "lfd-optimal",
    "k-lower-bound",
    "phases",
    "not-competitive",
    "marking",
    "random-walk",
    "reciprocal",
    "shadows",
    "work-function",
    "hierarchy",
    "ski-rental",
    "price-search",
    "amortised",
    "locality",
    "list-update",
    "task-system",
    "page-migration",
    "makespan",
    "bin-stretching",
    "matching",
    "secretary",
    "prophet",
)


def prove(name: str, *, rng: Rng = 0, **parameters: object) -> Proof:
    """Check one classic argument, step by step, on one instance.

    `parameters` change the instance as far as the argument allows: `algorithm`, `k`, `metric`, `weights` and
    a few more. The default seed is fixed; `rng=None` draws a new one.

    >>> from algorithms import FIFO, LIFO
    >>> prove("phases", algorithm=FIFO(), k=2).holds, prove("phases", algorithm=LIFO(), k=2).holds
    (True, False)
    """
    if name not in NAMES:
        raise unknown("proof", str(name), NAMES)
    given = _given(parameters)
    for key in given:
        if key not in _takes(name):
            raise InputError(f"{name} takes no {key}. It takes: {', '.join(_takes(name))} and a seed")
    try:
        with _guarded(given):
            return _run(name, seed_of(rng), given, [])
    except Inapplicable as error:
        raise InputError(f"{name} does not apply, as {error}") from error.__cause__


def prove_all(*, rng: Rng = 0, **parameters: object) -> Proofs:
    """Check every argument that can use the parameters. `left_out` names the others, with the reasons."""
    given, seed = _given(parameters), seed_of(rng)
    proofs, left_out = [], {}
    for done, name in enumerate(NAMES):
        checkpoint(f"proving {name}", done, len(NAMES))
        taken = {key: value for key, value in given.items() if key in _takes(name)}
        ignored = " or ".join(key for key in given if key not in taken)
        if given and not taken:
            left_out[name] = f"it takes no {ignored}"
            continue
        notes = [f"This argument takes no {ignored}, and ran with its own."] if ignored else []
        with _guarded(taken):
            try:
                proofs.append(_run(name, seed, taken, notes))
            except (Inapplicable, LimitError, ContractError) as error:
                left_out[name] = first_sentence(error)
    if not proofs:
        raise InputError("no proof applies. " + "; ".join(f"{n}: {why}" for n, why in left_out.items()))
    return Proofs(tuple(proofs), left_out)


def _module(name: str) -> ModuleType:
    return import_module(f"experiments.proofs.arguments.{name.replace('-', '_')}")


def _takes(name: str) -> list[str]:
    return [key for key in inspect.signature(_module(name).argue).parameters if key != "seed"]


def _given(parameters: dict[str, object]) -> dict[str, object]:
    given = {key: value for key, value in parameters.items() if value is not None}
    known = {key for name in NAMES for key in _takes(name)}
    for key in given:
        if key == "seed":
            raise InputError("the seed is given as rng=")
        if key not in known:
            raise unknown("proof parameter", key, {*known, "rng"})
    if isinstance(given.get("game"), str):
        given["game"] = game_from({"game": given["game"]})
    algorithm = given.get("algorithm")
    if isinstance(algorithm, str):
        given["algorithm"] = algorithm_named(algorithm)
    elif algorithm is not None and not isinstance(algorithm, Algorithm):
        raise InputError(f"algorithm must be an instance, such as LRU(), or a name, not {algorithm!r}")
    return given


@contextmanager
def _guarded(parameters: dict[str, Any]) -> Iterator[None]:
    """Refuse randomness outside `coins`, which would make a seeded step say what is not so."""
    outside = OutsideState(parameters["algorithm"]) if "algorithm" in parameters else None
    yield
    if outside:
        outside.require_unchanged()


def _run(name: str, seed: int, parameters: dict[str, object], notes: list[str]) -> Proof:
    module = _module(name)
    parts = list(module.argue(seed, **parameters))
    (setting,) = (part for part in parts if isinstance(part, Setting))
    steps = tuple(part for part in parts if isinstance(part, Step))
    remarks = (*notes, *(part for part in parts if type(part) is str))
    missed = tuple(str(part) for part in parts if isinstance(part, Unchecked))
    title, _, idea = (module.__doc__ or name).partition("\n\n")
    return Proof(
        name,
        title.rstrip("."),
        " ".join(idea.split()),
        str(setting),
        steps,
        missed,
        remarks,
        seed,
        setting.draw,
    )
