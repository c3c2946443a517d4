"""From a grid to its rows."""

import math
from collections.abc import Iterable, Mapping
from contextlib import closing
from itertools import product
from typing import Any, NamedTuple

from experiments.introspection.fingerprint import Fingerprint, fingerprint
from experiments.introspection.installation import environment
from experiments.measure.estimate import MAX_TRIALS
from experiments.measure.replay import named
from experiments.measure.trials import checked_workers
from experiments.sweeps.cells import FAILED, Cell, Outcome
from experiments.sweeps.results import Sweep, row_of
from experiments.sweeps.store import Store
from experiments.sweeps.workers import run_cells
from games.core.coins import Rng, seed_of
from games.core.errors import InputError, LimitError
from games.core.game import Game
from games.core.io.storage import JsonObject, PathLike
from games.core.numbers import whole
from games.core.players import Adversary, Algorithm
from games.core.progress import checkpoint
from games.referee.loop import MAX_STEPS

MAX_CELLS = 200_000


def sweep(
    games: Game | Iterable[Game] | Mapping[str, Game],
    algorithms: Algorithm | Iterable[Algorithm] | Mapping[str, Algorithm],
    adversaries: Adversary | Iterable[Adversary] | Mapping[str, Adversary],
    steps: int | Iterable[int | None] | None = None,
    trials: int = 20,
    *,
    rng: Rng = None,
    store: PathLike | None = None,
    workers: int = 1,
    cluster: Any = None,
) -> Sweep:
    """`estimate` for every game, algorithm, adversary and length, all on one seed.

    A cell that raises becomes a row with its error. A mapping gives its values their labels.

    Args:
        store: a folder that keeps each cell as it finishes, so that a later call does only what is missing.
            Without `rng`, that call also takes the store's latest seed.
        workers: local processes, -1 for every core.
        cluster: a Dask client or a scheduler's address, in place of local processes.

    >>> from games import Paging
    >>> from algorithms import LRU
    >>> from adversaries import Cruel
    >>> result = sweep([Paging(k, pages=k + 1) for k in (2, 4)], LRU(), Cruel(), steps=400, trials=1)
    >>> [(row["game"], row["ratio"], row["kind"]) for row in result.rows]
    [('Paging(2, pages=3)', 2.0, 'measured'), ('Paging(4, pages=5)', 4.0, 'measured')]
    """
    axes = [_axis(games, Game), _axis(algorithms, Algorithm), _axis(adversaries, Adversary)]
    lengths, trials = _lengths(steps), whole(trials, "trials", most=MAX_TRIALS)
    workers = checked_workers(workers)
    if cluster is not None and workers != 1:
        raise InputError("give either workers, for local processes, or a cluster, not both")
    require_few_cells(math.prod(map(len, [*axes, lengths])))
    files = None if store is None else Store(store)
    latest = files.seed() if files else None
    seed = seed_of(latest if rng is None else rng)

    cells, grid, notes = _laid_out(axes, lengths, trials, seed)
    outcomes: dict[str, Outcome] = {}
    if files:
        files.begin(seed, grid)
        # A failure is tried again, as its cause may have been the machine's.
        outcomes = {key: found for key in cells if (found := files.get(key)) and found["kind"] != FAILED}
    else:
        notes.clear()
    reused = sum(entry["key"] in outcomes for entry in grid)
    missing = {key: cell for key, cell in cells.items() if key not in outcomes}
    with closing(run_cells(missing, workers, cluster, notes)) as finished:
        for key, outcome in finished:
            if files:
                files.put(key, seed, outcome)
            outcomes[key] = outcome
            checkpoint("cells", len(outcomes), len(cells))
    return Sweep(tuple(row_of(entry, outcomes[entry["key"]]) for entry in grid), reused, tuple(notes))


def require_few_cells(count: int) -> None:
    """Refuse a grid that is too large, before any of it is built."""
    if count > MAX_CELLS:
        raise LimitError(f"the grid has at least {count:,} cells, above the limit of {MAX_CELLS:,}")


class _Entry(NamedTuple):
    """A game or a player on its axis."""

    label: str
    thing: Any
    fingerprint: Fingerprint


def _laid_out(
    axes: list[dict[str, Any]], lengths: list[int | None], trials: int, seed: int
) -> tuple[dict[str, Cell], list[JsonObject], list[str]]:
    """The distinct cells by key, each row's key and labels, and notes on what cannot be reused."""
    printed = [[_Entry(name, thing, fingerprint(thing)) for name, thing in axis.items()] for axis in axes]
    cells, grid = {}, []
    for (game, algorithm, adversary), length in product(product(*printed), lengths):
        prints = game.fingerprint, algorithm.fingerprint, adversary.fingerprint
        cell = Cell(game.thing, algorithm.thing, adversary.thing, length, trials, seed, prints)
        key = cell.key()
        cells[key] = cell
        labels = {"game": game.label, "algorithm": algorithm.label, "adversary": adversary.label}
        settings = {"against": cell.adversary.kind, "steps": length, "trials": trials, "seed": seed}
        grid.append({"key": key, **labels, **settings, **environment()})
    notes = [
        f"Cells of {name} are never reused: {found.obstacle}."
        for axis in printed
        for name, _, found in axis
        if found.obstacle
    ]
    return cells, grid, notes


def _axis(given: Any, role: type) -> dict[str, Any]:
    """The games or players by label. A mistake here is the caller's, not one cell's."""
    single = isinstance(given, str) or not isinstance(given, Iterable)
    things = named([given] if single else given)
    if not things:
        raise InputError(f"a sweep needs at least one {role.__name__.lower()}")
    for thing in things.values():
        if not isinstance(thing, role):
            hint = f": write {thing.__name__}(...)" if isinstance(thing, type) else ""
            raise InputError(f"expected an instance of {role.__name__}, but got {thing!r}{hint}")
    labelled = {str(name): thing for name, thing in things.items()}
    if len(labelled) < len(things):
        raise InputError(f"two of the labels {list(things)} are the same as text")
    return labelled


def _lengths(steps: object) -> list[int | None]:
    given = steps if isinstance(steps, Iterable) and not isinstance(steps, str) else [steps]
    lengths = list(dict.fromkeys(None if n is None else whole(n, "steps", most=MAX_STEPS) for n in given))
    if not lengths:
        raise InputError("steps is empty: give at least one length, or leave it out")
    return lengths
