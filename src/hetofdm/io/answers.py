"""A file with a finished batch of answers: ours from `solve --output`, or any program's."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hetofdm.io import limits
from hetofdm.io.containers.variables import Variables
from hetofdm.io.doubts import Doubt
from hetofdm.io.names import series_numbers
from hetofdm.io.records import numeric_columns, open_records, read_column, records, what_is_skipped
from hetofdm.io.request import Request
from hetofdm.io.source import Source, listing
from hetofdm.io.tables.grid import Grid
from hetofdm.io.tables.long import key_codes, rows_by_key
from hetofdm.io.tables.numerals import DECIBELS, NUMBER, QUANTITY
from hetofdm.io.tables.spacing import counts_from
from hetofdm.io.tables.table import COLUMNS, ROWS, Table
from hetofdm.io.tables.totals import skip_totals
from hetofdm.kernels.arrays import Array
from hetofdm.model.axis_names import axes_named, axis_listed, axis_named
from hetofdm.model.problem import BaseProblem, MulticellProblem
from hetofdm.model.result import Allocation

_NAMES = ("user", "station", "power")
_WATTS = re.compile(r"power([ _]*[(\[]?w[)\]]?)?", re.I)


def read_answers(path: Path, problem: BaseProblem, labels: Sequence[str]) -> tuple[Any, list[str]]:
    """The arrays `user`, `station` and `power` of a file, in the form that `compare` takes; and warnings."""
    shape, doubts = (*problem.batch_shape, problem.n_subcarriers), list[Doubt]()
    with open_records(path, math.prod(shape), cells=problem.cnr.size) as contents:
        found = contents(Request())
        names = [] if isinstance(found, Grid) else list(found)
        if isinstance(found, Grid):
            arrays = _from_table(records(found, doubts), shape, labels)
        else:
            arrays = _from_arrays(found, problem)
        if missing := [name for name in _NAMES[: 1 + (problem.n_stations > 1)] if name not in arrays]:
            raise ValueError(f"it has no array called {missing[0]!r}, only {listing(list(arrays or names)) or 'none'}")
    # MATLAB adds axes of length one, and others drop them. Any other shape is left for `compare` to refuse.
    squeezed = tuple(length for length in shape if length > 1)
    arrays |= {name: values.reshape(shape) for name, values in arrays.items() if values.squeeze().shape == squeezed}
    user, station, power = map(arrays.get, _NAMES)
    assignment = (user, station) if isinstance(problem, MulticellProblem) else user
    return assignment if power is None else Allocation(arrays["user"], power, station), list(map(str, doubts))


def _from_arrays(variables: Variables, problem: BaseProblem) -> dict[str, Array]:
    sources = {name: item for name, item in variables.items() if isinstance(item, Source)}
    if len(sources) == 1 and not sources.keys() & set(_NAMES):
        sources = {"user": sources.popitem()[1]}
    arrays = {}
    for name, source in ((name, sources[name]) for name in _NAMES if name in sources):
        limits.check_count(source.shape)
        if math.prod(source.shape) > problem.cnr.size:
            raise ValueError(f"{name} has shape {source.shape}, which is larger than the gains' {problem.cnr.shape}")
        is_turned = source.dimensions and axis_named(source.dimensions[0]) == "subcarriers"
        arrays[name] = np.moveaxis(source.load(), 0, -1) if is_turned else source.load()
    return arrays


def _users(table: Table, column: int, labels: Sequence[str]) -> Array:
    """Their numbers, or else their labels."""
    cells, codes = table.grid.texts(table.kept(ROWS), column), {label: k for k, label in enumerate(labels)} | {"": -1}
    is_named = NUMBER not in table.kinds[table.kept(ROWS), column] and codes.keys() >= set(cells)
    return np.array([codes[cell] for cell in cells]) if is_named else read_column(table, column)


def _from_table(table: Table, shape: tuple[int, ...], labels: Sequence[str]) -> dict[str, Array]:
    """A table with a column `user` has a row for each subcarrier. So has one of two columns, whatever their names."""
    if len(table.kept(ROWS)) == math.prod(shape) + 1:
        skip_totals(table, ROWS, expected=bool(table.name(ROWS, table.kept(ROWS)[-1])))
    names, rows, columns = table.names[COLUMNS], table.kept(ROWS), numeric_columns(table)
    axes = axes_named(names)
    if "users" not in axes and len(rows) == math.prod(shape) == shape[-1] > 2 == table.last[COLUMNS]:
        axes = ["subcarriers", "users"]
    if "users" not in axes or axis_listed(names) == "subcarriers":
        return {"user": _matrix(table, columns, shape)}
    if not (axes[0] or {"subcarriers", "realizations"} & set(axes)) and _numbers_rows(table):
        axes[0] = "subcarriers"
    places = _places(table, axes)
    if places.size != math.prod(shape):
        raise ValueError(
            f"it has {places.size} rows of answers, but {math.prod(shape)} are needed{what_is_skipped(table)}"
        )
    arrays = {"user": _users(table, axes.index("users"), labels)[places]}
    if "stations" in axes:
        arrays["station"] = read_column(table, axes.index("stations"))[places]
    for column in (column for column in columns if "power" in names[column].lower()):
        if _WATTS.fullmatch(names[column]) and not np.isin(table.grid.kinds[rows, column], (DECIBELS, QUANTITY)).any():
            arrays["power"] = read_column(table, column, may_be_missing=True)[places]
        else:
            cause = f"{table.called(COLUMNS, column)} is skipped: powers are bare watts in a column called power"
            table.doubts.append(Doubt(cause))
    return arrays


def _numbers_rows(table: Table) -> bool:
    """Whether the first column, whatever its name, gives each row its own number in any order."""
    cells = table.grid.texts(table.kept(ROWS), 0)
    return counts_from(np.sort(series_numbers(cells) or table.grid.values[table.kept(ROWS), 0]), 0, 1)


def _matrix(table: Table, columns: list[int], shape: tuple[int, ...]) -> Array:
    """The users, a row for each realisation. They may count up like an axis, so only the shape shows an index."""
    users = np.stack([read_column(table, column) for column in columns], axis=1)
    names = [table.names[COLUMNS][column] for column in columns]
    if users.shape[1] == shape[-1] + 1 and counts_from(users[:, 0], 0, 1):
        users, names = users[:, 1:], names[1:]
    if len(users) == math.prod(shape[:-1]) + 1 and counts_from(users[0], 0, 1):
        users = users[1:]
    return users[:, np.argsort(order)] if (order := series_numbers(names)) else users


def _places(table: Table, axes: Sequence[str | None]) -> Array:
    """The row of each realisation and subcarrier. Without a column for them, subcarriers stand in their order."""
    columns = [axes.index(axis) for axis in ("realizations", "subcarriers") if axis in axes]
    keys = {column: key_codes(table, column) for column in columns}
    if "subcarriers" not in axes:
        batch = keys[columns[0]][1] if columns else np.zeros(len(table.kept(ROWS)), int)
        ranks = np.argsort(np.argsort(batch, kind="stable")) - np.searchsorted(np.sort(batch), batch)
        keys[axes.index("users")] = list(map(str, range(ranks.max() + 1))), ranks
    places = rows_by_key(table, keys)
    for at in np.argwhere(places < 0)[:1]:
        entries = (repr(entries[n]) for (entries, _), n in zip(keys.values(), at, strict=True))
        raise ValueError(f"it has no row for {', '.join(entries)}")
    return places
