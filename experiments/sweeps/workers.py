"""Running cells here, on local cores or on a Dask cluster. All three give the same outcomes."""

from collections.abc import Generator, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import ExitStack, closing
from itertools import islice
from typing import Any, TypeAlias

from experiments.introspection.installation import environment
from experiments.sweeps.cells import Cell, Outcome, failure
from experiments.workers.packing import CannotTravel, pack, unpacked
from experiments.workers.pool import Died, on_cores
from games.core.errors import InputError, RefereeError

Task: TypeAlias = tuple[bytes, dict[str, str]]
"""A packed cell, and the installation that it needs."""


def run_cells(
    cells: Mapping[str, Cell], workers: int, cluster: Any, notes: list[str]
) -> Generator[tuple[str, Outcome], None, None]:
    """Each key with its outcome, in the order in which they finish."""
    at_home = list(cells)
    if cells and (cluster is not None or workers != 1):
        at_home = []

        def tasks() -> Iterator[tuple[str, Task]]:
            for key, cell in cells.items():
                try:
                    yield key, (pack(cell), environment())
                except CannotTravel:
                    at_home.append(key)

        done = on_cores(_run_packed, tasks(), workers) if cluster is None else _on_cluster(tasks(), cluster)
        with closing(done):
            for key, outcome in done:
                if isinstance(outcome, CannotTravel):
                    at_home.append(key)
                elif isinstance(outcome, Died):
                    yield key, failure(f"every worker that ran this cell died: {outcome.cause}")
                else:
                    yield key, outcome
        if at_home:
            notes.append(f"{len(at_home):,} of the cells could not be sent to workers, and ran here instead.")
    for key in at_home:
        yield key, cells[key].run()


def _run_packed(task: Task) -> Outcome | CannotTravel:
    packed, wanted = task
    if differences := [name for name, value in wanted.items() if environment().get(name) != value]:
        raise InputError(
            f"a worker's installation differs from this one in: {', '.join(differences)}. Install the same "
            "releases of online-adversaries, Python, numpy and scipy everywhere, and restart after a change."
        )
    try:
        with unpacked(packed) as cell:
            outcome: Outcome = cell.run()
            return outcome
    except CannotTravel as error:
        return error


def _on_cluster(
    tasks: Iterator[tuple[str, Task]], cluster: Any
) -> Generator[tuple[str, Outcome | CannotTravel | Died], None, None]:
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise InputError("a cluster needs Dask: pip install 'dask[distributed]'") from None

    with ExitStack() as stack:
        client = cluster
        if isinstance(cluster, str):
            try:
                client = stack.enter_context(Client(cluster, set_as_default=False))
            except (OSError, ValueError) as error:
                raise InputError(f"cannot reach a Dask scheduler at {cluster!r}: {error}") from None
        elif not isinstance(cluster, Client):
            raise InputError(f"cluster must be a scheduler's address or a Dask client, not {cluster!r}")
        running: dict[Any, str] = {}
        stack.callback(lambda: client.cancel(list(running)) if running else None)
        finished = as_completed(loop=client.loop)

        def top_up() -> None:
            # Each task carries its traces, so only as many are sent as keep the workers busy.
            room = 16 + 2 * sum(client.nthreads().values()) - len(running)
            for key, task in islice(tasks, max(room, 0)):
                future = client.submit(_run_packed, task, pure=False)
                running[future] = key
                finished.add(future)

        top_up()
        for future in finished:
            key = running.pop(future)
            try:
                yield key, future.result()
            except KilledWorker:
                yield key, Died("perhaps memory ran out")
            except (CancelledError, OSError) as error:
                raise RefereeError(f"the cluster was lost ({error}). Run the sweep again to go on.") from None
            top_up()
