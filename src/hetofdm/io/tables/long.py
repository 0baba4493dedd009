"""A table with a row for each combination of its keys, like user and subcarrier."""

import math
import re
import shlex
import unicodedata

import numpy as np

from hetofdm.io import limits
from hetofdm.io.cells import printable
from hetofdm.io.doubts import Doubt
from hetofdm.io.names import complex_pairs, names_labels, names_other_quantity, series_numbers
from hetofdm.io.source import Source, listing
from hetofdm.io.tables.numerals import NUMBER, count_values, numbers, spell
from hetofdm.io.tables.spacing import is_even, is_whole
from hetofdm.io.tables.table import COLUMNS, ROWS, Role, Table
from hetofdm.kernels.arrays import Array
from hetofdm.model.axis_names import axes_named, axis_listed

_MATRIX = ("users", "subcarriers")
_MOST_COLUMNS = 7  # searched for keys without a name: an index, four keys and a complex value
_ROWS_A_GAP = 8  # columns whose names do not make them keys may lack one combination in so many


def _named_keys(table: Table) -> dict[int, str]:
    names = table.names[COLUMNS][: table.grid.widths[table.kept(ROWS)].max()]
    keys = {column: axis for column, axis in enumerate(axes_named(names)) if axis}
    if axis_listed(names) == "subcarriers":
        return {column: axis for column, axis in keys.items() if axis != "subcarriers"}
    if keys and re.fullmatch(r"variable|level_\d", names[-2:][0]):  # what melt and stack call the former columns
        keys[len(names) - 2] = _MATRIX["subcarriers" not in keys.values()]
    return keys


def possible_keys(table: Table) -> dict[int, str | None]:
    """The columns that could be keys, each with the axis that its name or its cells state."""
    keys: dict[int, str | None] = {**_named_keys(table)}
    width = table.grid.widths[table.kept(ROWS)].max()
    if (width <= _MOST_COLUMNS or table.request.layout == "long") and axis_listed(table.names[1]) != "subcarriers":
        for column in range(min(width - 1, _MOST_COLUMNS)):
            cells = table.texts(COLUMNS, column)
            distinct = np.unique(numbers(cells))
            repeats = len(distinct) <= len(cells) / 2 and (len(distinct) < 3 or is_even(distinct))
            if not count_values(cells) or is_whole(distinct) or repeats:
                keys.setdefault(column, axis_listed(cells))
    return keys


def key_codes(table: Table, column: int) -> tuple[list[str], Array]:
    """A key's entries, by their numbers if all have one and otherwise as they first appear; and each row's entry."""
    cells = table.grid.texts(table.kept(ROWS), column)
    distinct, firsts = list(dict.fromkeys(cells)), dict[object, str]()
    spelling = {
        cell: firsts.setdefault(printable(unicodedata.normalize("NFKC", cell)) if np.isnan(value) else value, cell)
        for cell, value in zip(distinct, numbers(distinct), strict=True)
    }
    entries = list(firsts.values())
    ranks = np.array(series_numbers(entries) or numbers(entries)).real
    entries = entries if np.isnan(ranks).any() else [entries[n] for n in np.argsort(ranks, kind="stable")]
    codes = {entry: code for code, entry in enumerate(entries)}
    return entries, np.array([codes[spelling[cell]] for cell in cells])


def rows_by_key(table: Table, keys: dict[int, tuple[list[str], Array]]) -> Array:
    """For each combination of the keys' entries, its place among the rows of values, or -1."""
    shape, codes = zip(*((len(entries), codes) for entries, codes in keys.values()), strict=True)
    limits.check_count(shape)
    places, body = np.full(shape, -1), table.kept(ROWS)
    places[codes] = np.arange(len(body))
    for row in np.flatnonzero(places[codes] != np.arange(len(body)))[:1]:
        one, other = table.grid.numbers[body[[row, places[codes][row]]]]
        raise ValueError(
            f"rows {one} and {other} are for the same {' and '.join(table.names[1][c] or 'key' for c in keys)}"
        )
    return places


def _value_columns(table: Table, possible: dict[int, str | None], codes: dict[int, Array]) -> dict[str, list[int]]:
    """The columns that may hold the gains, by name. A complex gain has two."""
    names, body = table.names[COLUMNS], table.kept(ROWS)
    columns = [
        column
        for column, name in enumerate(names)
        if column not in codes and NUMBER in table.kinds[table.at(COLUMNS, column)] and (name or column > min(codes))
        if not (possible.get(column) or names_labels(name) or names_other_quantity(name))
    ]
    pairs = complex_pairs([names[column] for column in columns]).values()
    choices = {f"{names[columns[re]]}+{names[columns[im]]}": [columns[re], columns[im]] for re, im in pairs}
    singles = [column for column in columns if not any(column in pair for pair in choices.values())]
    choices |= {names[column] or f"column {column + 1}": [column] for column in singles}

    def follows_a_key(column: int) -> bool:
        """As a user's distance or a subcarrier's frequency does."""
        values = table.grid.values[body, column]
        return any(
            (values == values[np.unique(key, return_index=True)[1]][key]).all()
            for key in codes.values()
            if 0 < key.max() < len(key) - 1
        )

    varying = {name: part for name, part in choices.items() if not follows_a_key(part[0])}
    return varying if len(varying) == 1 and table.request.variable not in choices else choices


def read_long(table: Table, variable: str | None) -> Source | None:
    """The table pivoted, or None if it is not long."""
    grid, body, request, possible = table.grid, table.kept(ROWS), table.request, possible_keys(table)
    stated = request.layout == "long" or set(_MATRIX) <= set(_named_keys(table).values())
    if len(possible) < 2 or not (stated or len(body) > 3):
        return None

    # A key counts if it tells more rows apart. So a frequency beside the subcarrier, or a distance, does not.
    keys, groups = dict[int, tuple[list[str], Array]](), np.zeros(len(body), int)
    for column, axis in sorted(possible.items(), key=lambda key: (key[1] not in _MATRIX, not key[1])):
        entries, codes = key_codes(table, column)
        finer = np.unique(groups * len(entries) + codes, return_inverse=True)[1]
        is_first = axis in _MATRIX and axis not in map(possible.get, keys)
        if is_first or (finer.max() > groups.max() and len(entries) < len(body)):
            keys[column], groups = (entries, codes), finer
    keys = dict(sorted(keys.items()))
    axes, labels = [possible[column] for column in keys], [entries for entries, _ in keys.values()]
    is_grid = groups.max() + 1 == len(body) and math.prod(map(len, labels)) <= len(body) + len(body) // _ROWS_A_GAP
    if len(keys) < 2 or not (stated or is_grid):
        return None

    choices = _value_columns(table, possible, {column: codes for column, (_, codes) in keys.items()})
    choices = {variable: choices[variable]} if variable in choices else choices
    # Beside keys like station and user, several columns are the one axis that no key names.
    across = [axis for axis in _MATRIX if axis not in axes] if len(choices) > 1 else []
    where = f"keys in columns {' and '.join(str(column + 1) for column in keys)}"
    if not stated and (not choices or (across and (len(across) > 1 or None in axes))):
        doubt = Doubt(f"it may have {where}, but is read as a matrix", {"it is long": "--layout long"}, "--layout wide")
        table.doubts += [doubt] * bool(choices)
        return None
    if not choices:
        raise ValueError("it is a long table, but no column beside its keys holds gains")
    if variable not in (None, *choices) or (len(choices) != 1 and len(across) != 1):
        readings = {f"it is {name!r}": f"--variable {shlex.quote(name)}" for name in choices if request.layout}
        raise Doubt(
            f"it is a long table; choose its column of gains with --variable: {listing(list(choices))}", readings
        )
    if None in axes and not (request.layout or request.axes):
        cause = f"it is read as a long table with {where}, whose axes --axes can name"
        table.doubts.append(Doubt(cause, {"they hold gains": "--layout wide"}, "--layout long"))
    places, parts = rows_by_key(table, keys), list(choices.values())
    table.roles[COLUMNS][:] = Role.REMARK
    table.roles[COLUMNS][[*keys, *(column for part in parts for column in part)]] = Role.VALUE

    def load() -> Array:
        values = np.stack([table.read(part) @ [1, 1j][: len(part)] for part in parts], axis=-1)
        pivoted = np.where(places[..., None] < 0, np.nan, values[places])
        return pivoted if across else pivoted[..., 0]

    def describe(at: tuple[int, ...]) -> tuple[str, str, dict[str, str]]:
        row, column = places[at[: len(keys)]], parts[at[-1] if across else 0][0]
        if row < 0:
            return f"the gain of {', '.join(repr(order[n]) for order, n in zip(labels, at, strict=False))}", "", {}
        return grid.where(body[row], column), spell(grid.cells[body[row], column]), {}

    return Source(
        shape=places.shape + (len(parts),) * len(across),
        load=load,
        dimensions=(*(axis or table.names[COLUMNS][column] for column, axis in zip(keys, axes, strict=True)), *across),
        labels=[*labels, list(choices)].__getitem__,
        describe=describe,
        variable="long table" if across else f"{next(iter(choices))} of a long table",
        skipped=table.skipped(),
    )
