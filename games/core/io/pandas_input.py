"""pandas objects, whose iteration loses their meaning: it gives column names, or drops the index."""

import sys
from collections.abc import Hashable
from typing import Any

from games.core.errors import InputError

_LATITUDES = ("lat", "latitude")
_LONGITUDES = ("lon", "lng", "long", "longitude")


def _is(value: object, kind: str) -> bool:
    pandas = sys.modules.get("pandas")  # if it was never imported, nothing is one of its objects
    return pandas is not None and isinstance(value, getattr(pandas, kind))


def _series(value: Any, what: str) -> Any:
    """A Series, or the only column of a DataFrame. Otherwise None."""
    if not _is(value, "DataFrame"):
        return value if _is(value, "Series") else None
    if value.shape[1] != 1:
        shown = ", ".join(map(repr, value.columns[:8]))
        raise InputError(f"which column of the DataFrame holds the {what}: {shown}? Pass frame[name]")
    return value.iloc[:, 0]


def column_values(value: Any, what: str) -> Any:
    """The values of a pandas column. Anything else stays as it is."""
    series = _series(value, what)
    if series is None:
        return value
    if series.hasnans:
        raise InputError(f"one of the {what} is missing, at the index {series.index[series.isna()][0]}")
    return series.tolist()


def column_items(value: Any, what: str) -> Any:
    """A pandas column as a dict from its index to its values. Anything else stays as it is."""
    series = _series(value, what)
    return value if series is None else dict(zip(_labels(series), series.tolist(), strict=True))


def labelled_rows(value: Any, square: bool = False) -> tuple[Any, list[Hashable] | None]:
    """A DataFrame's rows, and its index unless that is 0, 1, 2, ... Anything else has no labels.

    The columns of a `square` one are matched with the rows by their labels, which `read_csv` leaves as text.
    """
    if not _is(value, "DataFrame"):
        return value, None
    labels, columns = _labels(value), value.columns.tolist()
    plain = labels == list(range(len(labels)))
    if square:
        place = {str(name): c for c, name in enumerate(columns)}
        odd = [label for label in labels if str(label) not in place]
        if not odd and len(labels) == len(columns):
            value = value.iloc[:, [place[str(label)] for label in labels]]
        elif len(labels) != len(columns):
            raise InputError(
                f"the DataFrame has {len(labels)} rows and {len(columns)} columns; if one column names the "
                "rows, make it the index"
            )
        elif plain:
            labels, plain = columns, False
        elif len(odd) < len(labels) and columns != list(range(len(columns))):
            raise InputError(f"a row of the DataFrame is labelled {odd[0]!r}, but no column is")
    return value.astype(object).to_numpy().tolist(), None if plain else labels


def globe_columns(value: Any) -> Any:
    """The latitude and longitude of a DataFrame that has both, in that order. Otherwise None."""
    columns = value.columns if _is(value, "DataFrame") else ()
    latitudes = [column for column in columns if str(column).lower() in _LATITUDES]
    longitudes = [column for column in columns if str(column).lower() in _LONGITUDES]
    return value[latitudes + longitudes] if len(latitudes) == len(longitudes) == 1 else None


def _labels(table: Any) -> list[Hashable]:
    if not table.index.is_unique:
        raise InputError(f"the index holds {table.index[table.index.duplicated()].tolist()[0]!r} twice")
    return list(table.index.tolist())
