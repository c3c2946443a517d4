"""Versioned JSON files. Saving is atomic, and loading builds plain data and never runs code."""

import json
import math
import os
from collections.abc import Iterator, Mapping, Sequence, Set
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from games.core.atomic import atomic
from games.core.errors import InputError, LimitError, RefereeError
from games.core.io.memory import usable_memory
from games.core.jit.garbage import without_collection
from games.core.numbers import number, positive
from games.core.ordering import ascending

PathLike: TypeAlias = str | os.PathLike[str]
JsonObject: TypeAlias = dict[str, Any]
"""What a file or a `to_dict` holds. A result's may have fractions too, which `strict_json` spells out."""

MAX_DOCUMENT_BYTES = 1 << 29
MAX_DOCUMENT_GB = 1.5
"""The memory that a document's values may always take. Up to half of the machine's is allowed."""
_LIMIT_VARIABLE = "REFEREE_DOCUMENT_GB"


def write_text(path: PathLike, text: str) -> None:
    """Replace `path` by `text` in UTF-8, or leave it as it was."""
    with atomic(path) as file:
        file.write(text.encode())


def encode(value: object) -> Any:
    """`value` as JSON data. Sequences become arrays; what JSON lacks becomes a one-key object."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, float) and not math.isfinite(value):
        return {"float": str(value)}
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, Fraction):
        return {"fraction": str(value)}
    if isinstance(value, bytes):
        return {"bytes": value.hex()}
    if isinstance(value, Mapping):
        return {"map": [[encode(key), encode(item)] for key, item in value.items()]}
    if isinstance(value, Set):
        return {"set": [encode(item) for item in ascending(value)]}
    if isinstance(value, Sequence):
        return [encode(item) for item in value]
    raise InputError(
        f"cannot store a value of type {type(value).__name__}: "
        "use numbers, text, tuples, sets and dicts for requests, answers and arguments"
    )


def decode(data: Any) -> Any:
    """The inverse of `encode`. Sequences come back as tuples and sets as frozensets."""
    match data:
        case list():
            return tuple(map(decode, data))
        case {"fraction": str(text)}:
            return Fraction(number(text, "a stored fraction"))
        case {"float": str(text)}:
            return float(text)
        case {"bytes": str(text)}:
            return bytes.fromhex(text)
        case {"map": list(pairs)}:
            return {decode(key): decode(item) for key, item in pairs}
        case {"set": list(items)}:
            return frozenset(map(decode, items))
        case dict():
            raise ValueError(f"unknown kind of value {list(data)}")
    return data


def strict_json(value: object) -> Any:
    """A result for other programs to read: a fraction is "1/3", infinity is "inf", and NaN is null."""
    if isinstance(value, Mapping):
        return {str(key): strict_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(strict_json, value))
    if isinstance(value, Fraction) and value.denominator == 1:
        return int(value)
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value if value is None or isinstance(value, int | float | str) else str(value)


def _dumps(value: object) -> str:
    return json.dumps(value, allow_nan=False, check_circular=False, separators=(",", ":"))


def save_document(path: PathLike, kind: str, version: int, body: Mapping[str, object]) -> None:
    """Write JSON data under a format name and version, one top-level key a line."""
    document = {"format": f"online-adversaries/{kind}", "version": version, **body}
    lines = (f"{json.dumps(key)}: {_dumps(value)}" for key, value in document.items())
    write_text(path, "{\n" + ",\n".join(lines) + "\n}\n")


def read_json(path: PathLike, kind: str) -> Any:
    """A file's JSON data. What it would take in memory is estimated first, and refused if it is too much."""
    try:
        with open(path, "rb") as file:
            content = bytearray()
            while len(content) <= MAX_DOCUMENT_BYTES and (chunk := file.read(1 << 20)):
                content += chunk
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error
    if len(content) > MAX_DOCUMENT_BYTES:
        raise LimitError(f"{path} is larger than the limit of {MAX_DOCUMENT_BYTES >> 20} MiB for a {kind}")
    # A file that does not even name one of our formats gets no more than the least allowance.
    usual = max(MAX_DOCUMENT_GB, usable_memory() / 2e9 * (b'"online-adversaries/' in content))
    limit = positive(os.environ.get(_LIMIT_VARIABLE, usual), _LIMIT_VARIABLE)
    needed = _parsed_size(content) / 1e9
    if needed > limit:
        raise LimitError(
            f"{path} holds so many values that reading it would take about {needed:.2g} GB; the limit for a "
            f"{kind} is {float(limit):g} GB. To read it anyway, set {_LIMIT_VARIABLE}={math.ceil(needed)}."
        )
    try:
        text = content.decode(json.detect_encoding(content), "surrogatepass")
        del content
        with without_collection():
            return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a whole {kind}: it is cut short or not JSON ({error})") from None


def _parsed_size(content: bytearray) -> int:
    """About the bytes that parsing takes, from the punctuation. Three bytes, `[],`, can take a hundred."""
    lists, objects, commas, keys, quotes, nulls = map(content.count, (b"[", b"{", b",", b":", b'"', b"null"))
    numbers = max(commas + keys - quotes // 2 - nulls, 0)
    text = len(content) * (2 if content.isascii() else 8)  # the whole, and the strings cut from it
    return text + 88 * lists + 144 * objects + 40 * keys + 25 * quotes + 8 * commas + 32 * numbers


@contextmanager
def open_document(path: PathLike, kind: str, version: int) -> Iterator[JsonObject]:
    """Read a document of at most this version. Missing or ill-typed fields become one clear error."""
    document = read_json(path, kind)
    found = document.get("format") if isinstance(document, dict) else None
    if found != f"online-adversaries/{kind}":
        raise InputError(
            f"{path} is not a {kind}" + (f": its format is {found[:80]!r}" if isinstance(found, str) else "")
        )
    if type(document.get("version")) is not int:
        raise InputError(f"{path} is a damaged {kind}: its version is not a whole number")
    if document["version"] not in range(1, version + 1):
        raise InputError(
            f"{path} has {kind} format version {document['version']}, and this release reads "
            f"up to version {version}. Upgrade online-adversaries."
        )
    try:
        yield document
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except RefereeError:
        raise
    except KeyError as error:
        raise InputError(f"{path} is a damaged {kind}: the field {error} is missing") from None
    except (TypeError, ValueError, IndexError, AttributeError, RecursionError) as error:
        raise InputError(f"{path} is a damaged {kind}: {error}") from None
