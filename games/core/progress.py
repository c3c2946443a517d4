"""Checkpoints in long work. There it can be stopped, and the command line (or any listener) hears of it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeAlias

Listener: TypeAlias = Callable[[str, int, int | None], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_watchers: ContextVar[tuple[Callable[[], None], ...]] = ContextVar("watchers", default=())


def checkpoint(task: str | None = None, done: int = 0, total: int | None = None) -> None:
    """Let a time limit stop the work here, and tell the listener how far `task` has come, if one is named."""
    for watcher in _watchers.get():
        watcher()
    if task and (listener := _listener.get()):
        listener(task, done, total)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    """Send reports made inside the block to `listener(task, done, total)`, or to nobody."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def watching(watcher: Callable[[], None]) -> Iterator[None]:
    """Call `watcher` at every checkpoint in the block, after those of outer blocks. It may raise."""
    token = _watchers.set((*_watchers.get(), watcher))
    try:
        yield
    finally:
        _watchers.reset(token)
