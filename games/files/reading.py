"""The record of how a file was understood."""

from dataclasses import asdict, dataclass
from typing import Any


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

    def to_dict(self) -> dict[str, Any]:
        """The fields as plain values, ready for JSON."""
        return asdict(self) | {"notes": list(self.notes)}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quoted(text: str) -> str:
    """Text from a file, short and escaped enough for a one-line message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def option(name: str, value: object) -> str:
    """An option as Python and the command line spell it."""
    if isinstance(value, bool):
        return f"{name}={value} (--{'' if value else 'no-'}{name})"
    return f"{name}={value!r} (--{name} {repr(value) if ' ' in str(value) else value})"
