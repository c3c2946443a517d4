"""The record of how a file was understood."""

import shlex
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import asdict, dataclass

from games.core.io.storage import JsonObject
from games.core.numbers import counted

_FLAGS: ContextVar[Collection[str] | None] = ContextVar("flags", default=None)


@dataclass(frozen=True)
class Reading:
    """What was read. A trace counts `requests` and `distinct` pages; other files count `rows`.

    `skipped` counts the lines that hold no data: headers, titles, comments and blank lines.
    `notes` lists the choices made on the user's behalf.
    """

    source: str
    format: str
    compression: str | None = None
    encoding: str | None = None
    column: str | int | None = None
    requests: int | None = None
    rows: int | None = None
    distinct: int | None = None
    skipped: int = 0
    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        details = ", ".join(filter(None, [self.compression, self.encoding]))
        parts = [f"{self.format} ({details})" if details else self.format]
        if self.column is not None:
            parts.append(f"column {self.column!r}")
        counts = {"request": self.requests, "row": self.rows, "distinct page": self.distinct}
        parts += [counted(count, noun) for noun, count in counts.items() if count is not None]
        parts.append(f"{counted(self.skipped, 'line')} skipped")
        return "; ".join([f"{self.source}: {', '.join(parts)}", *self.notes])

    def to_dict(self) -> JsonObject:
        """The fields as plain values, ready for JSON."""
        return asdict(self) | {"notes": list(self.notes)}


def quoted(text: str) -> str:
    """Text from a file, short and escaped enough for a one-line message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def option(name: str, value: object = ...) -> str:
    """An option, with or without a value, as the user would write it."""
    flag = name.replace("_", "-")
    if isinstance(value, bool):
        flag = f"--{'' if value else 'no-'}{flag}"
    else:
        flag = f"--{flag}" if value is ... else f"--{flag} {shlex.quote(str(value))}"
    argument = f"{name}={'...' if value is ... else repr(value)}"
    flags = _FLAGS.get()
    if flags is None:
        return f"{argument} ({flag})"
    return flag if name in flags else f"FILE({argument})"


@contextmanager
def command_line(flags: Collection[str]) -> Iterator[None]:
    """Within this, messages name the options in `flags` as flags, and any other as `FILE(option=...)`."""
    token = _FLAGS.set(flags)
    try:
        yield
    finally:
        _FLAGS.reset(token)
