"""The bytes of a path, standard input or an open file, read once from start to end."""

import io
import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain
from typing import IO, TypeAlias

from games.core.errors import InputError, LimitError
from games.core.progress import checkpoint
from games.files.compression import MIB, compression_of, refuse_bomb, unpack

Source: TypeAlias = str | os.PathLike[str] | IO[bytes] | io.BufferedIOBase

CHUNK = 1 << 18
HEAD = 4 * MIB

# Without this list some of these would pass for text or for raw integers.
_FOREIGN = {
    rb"PK\x03\x04|PK\x05\x06": "a zip archive or an OpenDocument sheet; unpack it, or save the sheet as xlsx",
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save it as xlsx or CSV",
    rb".{257}ustar(\x00|  \x00)": "a tar archive; unpack it",
    rb"7z\xbc\xaf|Rar!\x1a|\x04\x22\x4d\x18": "a 7z, rar or lz4 archive; unpack it",
    rb"ARROW1\x00|SQLite format 3\x00|\x89HDF": "a data store; export the table as CSV or Parquet",
    rb"\x80[\x04\x05]\x95": "a pickle, which is never loaded; save the data as text or .npy",
    rb"%PDF-|\x89PNG|\xff\xd8\xff[\xe0\xe1]|\x7fELF": "a document, an image or a program",
    rb"(?i)\s*(<\?xml[^>]*>\s*)?<(!doctype html|html)": "an HTML page, perhaps from a failed download",
    rb"(?i)\s*<(!doctype|\?xml|gexf)": "XML, of which only GraphML is read",
    rb"(?i)\s*(graph\s*\[\s|\*vertices\s)": "a GML or Pajek graph; save it as GraphML",
    rb"\s*(strict )?(di)?graph[ \w]*\{": "a DOT graph; save it as GraphML",
    rb"version https://git-lfs": "a Git LFS pointer; fetch the file that it stands for",
}


class Stream:
    """Unpacked content. `head` is its start, for recognising it; `chunks()` gives all of it, once."""

    def __init__(self, name: str, file: IO[bytes] | io.BufferedIOBase, limit: int) -> None:
        self.name, self.limit = name, limit
        self._stored = _stored_size(file)
        raw = _joined(self._read(file), CHUNK)
        start = _take(raw, MIB)
        self.compression = compression_of(start)
        chunks: Iterator[bytes] = chain([start], raw)
        if self.compression:
            refuse_bomb(self.compression, start)
            chunks = _joined(unpack(self.compression, chunks), CHUNK)
        self.size = None if self.compression else self._stored
        self._check_size(self.size or 0)
        self.head, self._rest = _take(chunks, HEAD), chunks
        if len(self.head) < HEAD:
            self.size = len(self.head)
        if not self.head:
            raise InputError("the file is empty")
        if self.compression and compression_of(self.head):
            raise InputError("the file is compressed twice; unpack it once")

    def refuse_foreign(self) -> None:
        """Say what the file is, if it is of a well-known kind that no reader takes."""
        for magic, kind in _FOREIGN.items():
            if re.match(magic, self.head[:1024], re.DOTALL):
                raise InputError(f"this is {kind}")

    def chunks(self) -> Iterator[bytes]:
        total = 0
        for chunk in chain([self.head], self._rest):
            total += len(chunk)
            self._check_size(total)
            for start in range(0, len(chunk), CHUNK):
                yield chunk[start : start + CHUNK]

    def _check_size(self, size: int) -> None:
        if size > self.limit:
            raise LimitError(f"the content is larger than the limit of {self.limit // MIB:,} MiB")

    def _read(self, file: IO[bytes] | io.BufferedIOBase) -> Iterator[bytes]:
        done = 0
        while chunk := file.read(CHUNK):
            done += len(chunk)
            if done > HEAD:
                checkpoint(f"reading {self.name}", done, self._stored)
            yield chunk


@contextmanager
def opened(source: Source, limit: int) -> Iterator[Stream]:
    """The stream of `source`. Every refusal inside the block gets the file's name in front."""
    if isinstance(source, str | os.PathLike):
        name = "standard input" if source == "-" else os.fspath(source)
    elif hasattr(source, "read") and not isinstance(source, io.TextIOBase):
        given = getattr(source, "name", None)
        name = given if isinstance(given, str) and given else "stream"
    else:
        kind = type(source).__name__
        raise InputError(f"the source must be a path, '-' or a file opened in binary mode, not a {kind}")
    try:
        with ExitStack() as stack:
            if isinstance(source, str | os.PathLike):
                source = sys.stdin.buffer if source == "-" else stack.enter_context(open(source, "rb"))
            yield Stream(name, source, limit)
    except (InputError, LimitError) as error:
        raise type(error)(f"{name}: {error}") from None
    except (OSError, EOFError) as error:
        raise InputError(f"{name}: cannot be read: {getattr(error, 'strerror', None) or error}") from None
    except MemoryError:
        raise LimitError(f"{name}: the content does not fit in the memory available") from None


def _stored_size(file: object) -> int | None:
    """The bytes left in a plain file. A wrapper such as GzipFile would report those of the file below."""
    if isinstance(file, io.BufferedReader) and isinstance(file.raw, io.FileIO):
        status = os.fstat(file.fileno())
        if stat.S_ISREG(status.st_mode):
            return status.st_size - file.tell()
    return None


def _take(chunks: Iterator[bytes], size: int) -> bytes:
    """The next chunks as one, of at least `size` bytes unless they run out."""
    taken = []
    for chunk in chunks:
        taken.append(chunk)
        size -= len(chunk)
        if size <= 0:
            break
    return b"".join(taken)


def _joined(pieces: Iterable[bytes], size: int) -> Iterator[bytes]:
    rest = iter(pieces)
    while chunk := _take(rest, size):
        yield chunk
