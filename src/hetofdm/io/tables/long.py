"""A table with a row for each combination of its keys, like user and subcarrier."""

import math
import re
import unicodedata

import numpy as np

from hetofdm.io import limits
from hetofdm.io.cells import printable
from hetofdm.io.names import complex_pairs, names_labels, names_other_quantity, series_numbers
from hetofdm.io.source import Request, Source, listing
from hetofdm.io.spacing import is_even, is_whole
from hetofdm.io.tables.headers import Table
from hetofdm.io.tables.numerals import NUMBER, count_values, kinds, numbers, spell
from hetofdm.kernels.arrays import Array
from hetofdm.model.axis_names import axes_named, axis_listed

_MATRIX = ("users", "subcarriers")
_MOST_COLUMNS = 7  # searched for keys without a name: an index, four keys and a complex value
_ROWS_A_GAP = 8  # columns whose names do not make them keys may lack one combination in so many


def _named_keys(table: Table) -> dict[int, str]:
    names = table.names[: table.grid.widths[table.body].max()]
    keys = {column: axis for column, axis in enumerate(axes_named(names)) if axis}
    if axis_listed(names) == "subcarriers":
        return {column: axis for column, axis in keys.items() if axis != "subcarriers"}
    if keys and re.fullmatch(r"variable|level_\d", names[-2:][0]):  # what melt and stack call the former columns
        keys[len(names) - 2] = _MATRIX["subcarriers" not in keys.values()]
    return keys


def possible_keys(table: Table, request: Request) -> dict[int, str | None]:
    """The columns that could be keys, each with the axis that its name or its cells state."""
    keys: dict[int, str | None] = {**_named_keys(table)}
    width = table.grid.widths[table.body].max()
    if (width <= _MOST_COLUMNS or request.layout == "long") and axis_listed(table.names) != "subcarriers":
        for column in range(min(width - 1, _MOST_COLUMNS)):
            cells = table.column(column)
            distinct = np.unique(numbers(cells))
            repeats = len(distinct) <= len(cells) / 2 and (len(distinct) < 3 or is_even(distinct))
            if not count_values(cells) or is_whole(distinct) or repeats:
                keys.setdefault(column, axis_listed(cells))
    return keys


def read_long(table: Table, request: Request) -> Source | None:
    """The table pivoted, or None if it is not long."""
    grid, body, names = table.grid, table.body, table.names
    possible = possible_keys(table, request)
    stated = request.layout == "long" or set(_MATRIX) <= set(_named_keys(table).values())
    if len(possible) < 2 or not (stated or len(body) > 3):
        return None
    import pandas as pd

    # A key counts if it tells more rows apart. So a frequency beside the subcarrier, or a distance, does not.
    frame = pd.DataFrame({column: _keys(grid.texts(body, column)) for column in possible})
    keys: dict[int, str | None] = {}
    groups = 1
    for column, axis in sorted(possible.items(), key=lambda key: (key[1] not in _MATRIX, not key[1])):
        finer = frame.groupby([*keys, column]).ngroups
        if (axis in _MATRIX and axis not in keys.values()) or (finer > groups and frame[column].duplicated().any()):
            keys[column], groups = axis, finer
    keys = dict(sorted(keys.items()))
    entries = [_in_order(frame[column].unique().tolist()) for column in keys]
    shape = tuple(map(len, entries))
    is_grid = groups == len(body) and math.prod(shape) <= len(body) + len(body) // _ROWS_A_GAP
    if len(keys) < 2 or not (stated or is_grid):
        return None

    numeric = [column for column in range(len(names)) if column not in keys and NUMBER in kinds(table.column(column))]
    others = [c for c in numeric if not (possible.get(c) or names_labels(names[c]) or names_other_quantity(names[c]))]
    columns = [column for column in others if names[column] or column > min(keys)]
    titles = [names[column] or f"column {column + 1}" for column in columns]
    choices = {title: [column] for title, column in zip(titles, columns, strict=True)}
    for real, imaginary in complex_pairs(titles).values():
        choices[f"{titles[real]}+{titles[imaginary]}"] = choices.pop(titles[real]) + choices.pop(titles[imaginary])
    # Beside keys like station and user, several columns are the one axis that no key names.
    across = [axis for axis in _MATRIX if axis not in keys.values()] if len(choices) > 1 else []
    variable = request.variable if request.variable in choices or grid.separator else None
    if not stated and (not choices or (across and (len(across) > 1 or None in keys.values()))):
        return None
    if not choices:
        raise ValueError("it is a long table, but no column beside its keys holds gains")
    if variable is not None and variable in choices:
        choices, across = {variable: choices[variable]}, []
    elif variable is not None or (len(choices) != 1 and len(across) != 1):
        raise ValueError(f"it is a long table; choose its column of gains with --variable: {listing(list(choices))}")

    limits.check_count((*shape, len(choices)))
    codes = tuple(pd.Index(order).get_indexer(frame[column]) for column, order in zip(keys, entries, strict=True))
    row_at = np.full(shape, -1)
    row_at[codes] = np.arange(len(body))
    for row in np.flatnonzero(row_at[codes] != np.arange(len(body)))[:1]:
        twins = grid.numbers[body[[row, row_at[codes][row]]]]
        raise ValueError(
            f"rows {twins[0]} and {twins[1]} are for the same {' and '.join(names[c] or 'key' for c in keys)}"
        )
    dimensions = [axis or names[column] for column, axis in keys.items()]
    if None in keys.values() and not (request.layout or request.axes):
        table.warnings.append(
            f"it is read as a long table with keys in columns {' and '.join(str(column + 1) for column in keys)}; "
            "name them in order with --axes, or pass --layout wide if they hold gains"
        )
    parts = list(choices.values())

    def load() -> Array:
        values = np.stack([grid.parse(body, part, request.decimal) @ [1, 1j][: len(part)] for part in parts], axis=-1)
        pivoted = np.where(row_at[..., None] < 0, np.nan, values[row_at])
        return pivoted if across else pivoted[..., 0]

    def describe(at: tuple[int, ...]) -> tuple[str, str]:
        row, column = row_at[at[: len(keys)]], parts[at[-1] if across else 0][0]
        if row < 0:
            return f"the gain of {', '.join(repr(order[n]) for order, n in zip(entries, at, strict=False))}", ""
        return grid.where(body[row], column), spell(grid.cells[body[row], column])

    return Source(
        shape=shape + (len(parts),) * len(across),
        load=load,
        dimensions=(*dimensions, *across),
        labels=[*entries, list(choices)].__getitem__,
        describe=describe,
        variable="long table" if across else f"{next(iter(choices))} of a long table",
        skipped=table.skipped([*keys, *(column for part in parts for column in part)]),
    )


def _keys(cells: list[str]) -> list[str]:
    """The cells, with one spelling for each key: that of its first row."""
    distinct = list(dict.fromkeys(cells))
    firsts: dict[object, str] = {}
    spelling = {
        cell: firsts.setdefault(printable(unicodedata.normalize("NFKC", cell)) if np.isnan(value) else value, cell)
        for cell, value in zip(distinct, numbers(distinct), strict=True)
    }
    return [spelling[cell] for cell in cells]


def _in_order(entries: list[str]) -> list[str]:
    """By their numbers if all have one, and otherwise as they first appear."""
    ranks = np.array(series_numbers(entries) or numbers(entries)).real
    return entries if np.isnan(ranks).any() else [entries[n] for n in np.argsort(ranks, kind="stable")]
