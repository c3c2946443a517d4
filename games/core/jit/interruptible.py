"""Ctrl-C during a long call into compiled code, which Python would otherwise notice only afterwards."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Result = TypeVar("Result")


def in_background(function: Callable[..., Result], *arguments: object) -> Result:
    """`function(*arguments)`, run in another thread while this one waits and stays open to Ctrl-C.

    The function must release the interpreter's lock. Once abandoned it runs on until it ends or the process
    does, so it must write to nothing that outlives the interrupted work.
    """
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(function(*arguments))
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=run, daemon=True)
    try:
        thread.start()
    except RuntimeError:  # the system has no thread to spare
        run()
    while not outcome.done():
        thread.join(0.1)  # Windows does not interrupt a wait without an end
    return outcome.result()


def unique_inverse(values: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """The distinct values in ascending order, and each entry's place among them."""
    found = np.unique_inverse(values) if values.size < 500_000 else in_background(np.unique_inverse, values)
    return found.values, found.inverse_indices
