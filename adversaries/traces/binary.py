"""Binary traces: raw integers, libCacheSim's oracleGeneral records, and .npy arrays."""

import re
import sys
from typing import Any

import numpy as np

from adversaries.traces.codes import Codes, check_requests
from games.core.errors import InputError, unknown
from games.core.sequences import Array
from games.files.arrays import Npy, npy_header, records
from games.files.cells import PAGE_NAMES, name_key
from games.files.reading import Reading, option
from games.files.streams import Stream

_ORACLE = np.dtype([("time", "<u4"), ("id", "<u8"), ("size", "<u4"), ("next", "<i8")])
BINARY_FORMATS: dict[str, np.dtype[Any]] = {
    "oracle-general": _ORACLE,
    "u32le": np.dtype("<u4"),
    "u32be": np.dtype(">u4"),
    "u64le": np.dtype("<u8"),
    "u64be": np.dtype(">u8"),
}
_SAMPLE = 24 << 13


def binary_format(stream: Stream) -> str:
    """The format that the first records clearly have. Such files carry no signature."""
    head = stream.head[:_SAMPLE]
    if _is_oracle(_view(head, _ORACLE)):
        return "oracle-general"
    if found := _integer_format(head):
        return found
    raise InputError(
        "this is damaged text, or binary whose content does not show its layout; if binary, pass one of "
        f"{', '.join(BINARY_FORMATS)}, as in {option('format', 'u64le')}"
    )


def _view(data: bytes, dtype: np.dtype[Any]) -> Array:
    return np.frombuffer(data, dtype, len(data) // dtype.itemsize)


def _is_oracle(rows: Array) -> bool:
    """Whether time runs forward, sizes are not zero, and next accesses are positions or "never"."""
    if len(rows) < 2:
        return False
    time, following = rows["time"].astype(np.int64), rows["next"]
    plausible = ((following >= -2) & (following < 2**40)) | (following == 2**63 - 1)
    # Three small 64-bit ids in a row would pass, were it not for their id field with a low half of zero.
    shifted = not (rows["id"] & np.uint64(2**32 - 1)).any()
    forward = np.mean(np.diff(time) >= 0) > 0.95
    return bool(plausible.all() and forward and not shifted and np.mean(rows["size"] > 0) > 0.5)


def _integer_format(head: bytes) -> str | None:
    """Ids that leave their top byte unused show the width and the byte order; hashes show neither."""
    words = _view(head, np.dtype("<u4"))
    if len(words) < 8 or not words.any():
        return None
    octets = _view(head[: 4 * len(words)], np.dtype("u1")).reshape(-1, 4)
    if not words[1::2].any():
        found = "u64le"
    elif not words[::2].any():
        found = "u64be"
    elif _lowest_first(octets):
        found = "u32le"
    elif _lowest_first(octets[:, ::-1]):
        found = "u32be"
    else:
        return None
    return None if _has_fields(_view(head, BINARY_FORMATS[found])) else found


def _lowest_first(octets: Array) -> bool:
    """Whether rows of four bytes are little-endian ids below 2^24."""
    low, second, third, top = octets.max(axis=0)
    sixteen_bits = third and not second
    # Aligned addresses in the other byte order end in a zero byte too, but start with a small one.
    return bool(low and not top and not sixteen_bits and low >= min(128, max(second, third)))


def _has_fields(values: Array) -> bool:
    """Whether these look like records, in which one field is a clock or a constant and another is not."""
    for period in range(2, 9):
        if len(values) >= 8 * period:
            fields = [values[start::period].astype(np.float64) for start in range(period)]
            rising = [bool((np.diff(field) >= 0).all()) for field in fields]
            lows, highs = zip(*(np.quantile(field, [0.1, 0.9]) for field in fields), strict=True)
            if (any(rising) and not all(rising)) or (max(lows) > min(highs) + 16 and np.ptp(lows) > 16):
                return True
    return False


def read_binary(stream: Stream, format: str, codes: Codes) -> Reading:
    dtype = BINARY_FORMATS[format]
    check_requests((stream.size or 0) // dtype.itemsize)
    for chunk in records(stream, dtype):
        codes.add_numbers(chunk["id"] if dtype.names else chunk)
    notes = ("each record counts as one page, whatever its size",) if dtype.names else ()
    return Reading(stream.name, format, stream.compression, notes=notes)


def read_npy(stream: Stream, column: str | int | None, codes: Codes) -> Reading:
    header = npy_header(stream)
    shape = header.shape
    if len(shape) not in (1, 2):
        raise InputError(f"the array has shape {shape}, but a trace has one or two dimensions")
    field, index = (_field(header, column), 0) if header.dtype.names else (None, _index(header, column))
    width = shape[1] if len(shape) == 2 and (shape[0] > 1 or (column and not field)) else 1
    length = header.size // width
    check_requests(length)
    seen = 0
    for chunk in records(stream, header.dtype, header.offset, header.size):
        if header.fortran:
            ids = chunk[max(0, index * length - seen) : max(0, (index + 1) * length - seen)]
        else:
            ids = chunk[(index - seen) % width :: width]
        seen += len(chunk)
        _add(ids[field] if field else ids, codes)
    notes = ("each row counts as one page",) if field or width > 1 else ()
    label = field or (index + 1 if width > 1 else None)
    return Reading(stream.name, "npy", stream.compression, column=label, notes=notes)


def _field(header: Npy, column: str | int | None) -> str:
    fields = header.dtype.names or ()
    if len(header.shape) > 1:
        raise InputError(f"an array of records must have one dimension, not the shape {header.shape}")
    if column is None:
        known = [name for name in fields if name_key(name) in PAGE_NAMES] or list(fields)
        if len(known) > 1:
            raise InputError(
                f"which field holds the page: {', '.join(known)}? Pass {option('column', known[-1])}"
            )
        return known[0]
    choices = {str(number): name for number, name in enumerate(fields, 1)} | {name: name for name in fields}
    if str(column) not in choices:
        raise unknown("column", str(column), fields)
    return choices[str(column)]


def _index(header: Npy, column: str | int | None) -> int:
    width = header.shape[1] if len(header.shape) == 2 else 1
    if column is None and 1 in (width, header.shape[0]):
        return 0
    if not re.fullmatch("[1-9][0-9]{0,9}", str(column)) or int(str(column)) > width:
        raise InputError(
            f"the array's columns are numbered from 1 to {width}; pass e.g. {option('column', 1)}"
        )
    return int(str(column)) - 1


def _add(ids: Array, codes: Codes) -> None:
    kind = ids.dtype.kind
    if kind not in "iufSU" or ids.ndim != 1:
        raise InputError(f"ids must be integers or strings, not {ids.dtype}")
    if kind in "SU":
        codes.add_texts(_strings(ids))
        return
    if kind == "f":
        exact = 2.0 ** min(np.finfo(ids.dtype).nmant + 1, 62)
        if not (np.isfinite(ids).all() and ((np.abs(ids) < exact) & (ids == np.floor(ids))).all()):
            raise InputError("the array holds floats that are not exact whole numbers; save ids as integers")
    codes.signed = kind != "u"
    codes.add_numbers(ids.astype(np.int64) if codes.signed else ids)


def _strings(ids: Array) -> list[str]:
    if ids.dtype.kind == "S":
        return [item.decode(errors="surrogateescape") for item in ids.tolist()]
    if (np.ascontiguousarray(ids).view(ids.dtype.str[0] + "u4") > sys.maxunicode).any():
        raise InputError("the array's strings are damaged")
    return list(ids.tolist())
