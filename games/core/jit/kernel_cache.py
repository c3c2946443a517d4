"""Compiled kernels on disk. The cache only saves time, so no fault in it may stop a command.

numba's own files carry no checksum, and damaged machine code aborts the process or computes something else.
Here each compiled signature is one file, which is believed only if its checksum matches.
"""

import hashlib
import inspect
import pickle
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba

from games.core.atomic import atomic


def attach_cache(dispatcher: Any, sources: Sequence[Callable[..., object]]) -> None:
    """Cache what numba's `dispatcher` compiles, until the file of any function in `sources` changes."""
    # No folder may be writable, or another release of numba may keep its cache in some other way.
    with suppress(Exception):
        from numba.core.caching import FunctionCache

        cache = FunctionCache(dispatcher.py_func)
        texts = [Path(inspect.getfile(function)).read_bytes() for function in sources]
        stamp = hashlib.sha256(b"".join([numba.__version__.encode(), *texts])).digest()
        cache._cache_file = _Files(Path(cache.cache_path), cache._impl.filename_base, stamp)
        cache._guard_against_spurious_io_errors = lambda: suppress(Exception)
        dispatcher._cache = cache


class _Files:
    """Stands in for numba's index and data files. A key holds a signature and the processor's model."""

    def __init__(self, folder: Path, name: str, stamp: bytes) -> None:
        self.folder, self.name, self.stamp = folder, name, stamp

    def load(self, key: object) -> object:
        content = self._path(key).read_bytes()
        checksum, code = content[:32], content[32:]
        return pickle.loads(code) if checksum == self._checksum(key, code) else None

    def save(self, key: object, compiled: object) -> None:
        from numba.core.serialize import dumps

        code = dumps(compiled)
        with atomic(self._path(key)) as file:
            file.write(self._checksum(key, code) + code)

    def _path(self, key: object) -> Path:
        return self.folder / f"{self.name}.{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.nbc"

    def _checksum(self, key: object, code: bytes) -> bytes:
        return hashlib.sha256(self.stamp + repr(key).encode() + code).digest()
