"""Standard output and error that may be closed or full, without that stopping the work."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO, cast


class Forgiving:
    """A stream that notes its first failure in `error`, and from then on discards what it is given."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.error: OSError | None = None

    def write(self, text: str) -> int:
        """Write if possible."""
        with self._noting_failure():
            self._stream.write(text)
        return len(text)

    def writelines(self, lines: Iterable[str]) -> None:
        """Write each if possible."""
        for line in lines:
            self.write(line)

    def flush(self) -> None:
        """Flush if possible."""
        with self._noting_failure():
            self._stream.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    @contextmanager
    def _noting_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.error = self.error or error
            # Python flushes what is still buffered as it exits, and makes the exit code 120 if that fails.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def forgiving_streams() -> Iterator[Forgiving]:
    """No write to either standard stream raises in the block, whoever makes it. Gives standard output."""
    output, errors = _forgiving(sys.stdout), _forgiving(sys.stderr)
    with redirect_stdout(cast(TextIO, output)), redirect_stderr(cast(TextIO, errors)):
        try:
            yield output
        finally:
            output.flush()
            errors.flush()


def _forgiving(stream: TextIO | None) -> Forgiving:
    if stream is None:
        # It was closed from the start. This takes its free descriptor, which a saved file might get.
        descriptor = os.open(os.devnull, os.O_WRONLY)
        os.set_inheritable(descriptor, True)
        stream = os.fdopen(descriptor, "w", encoding="utf-8", closefd=False)
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors="backslashreplace")  # not every terminal has Φ
    return Forgiving(stream)
