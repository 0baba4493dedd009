"""A table that holds a matrix, and which way round it is."""

import shlex
from itertools import pairwise

import numpy as np

from hetofdm.io.axes import has_users_in_columns
from hetofdm.io.doubts import Doubt
from hetofdm.io.names import GAIN_WORD, axes_in_corner, complex_pairs, series_numbers
from hetofdm.io.source import Source, listing
from hetofdm.io.tables.blocks import block_dimensions, find_blocks
from hetofdm.io.tables.columns import check_complete, check_names, find_labels, label_columns, settle_named
from hetofdm.io.tables.margins import settle_blanks, skip_by_numbers
from hetofdm.io.tables.numerals import JUNK, WORD, count_values, numbers, spell
from hetofdm.io.tables.spacing import counts_from, is_index, is_whole
from hetofdm.io.tables.table import COLUMNS, ROWS, Role, Table
from hetofdm.io.tables.totals import skip_totals
from hetofdm.kernels.arrays import Array
from hetofdm.model.axis_names import axis_listed, axis_named

_LONG_SWEEP = 16  # so many numbered rows of one value each are one user's subcarriers


def read_wide(table: Table, variable: str | None) -> Source:
    titled = find_blocks(table)
    by_name = find_labels(table)
    if variable is not None:
        _choose_column(table, variable)
    elif by_name:  # a total is known better by its numbers than by its name
        table.roles[COLUMNS][list(by_name)] = Role.VALUE
        skip_totals(table, COLUMNS)
        by_name = {column: end for column, end in by_name.items() if table.roles[COLUMNS][column] == Role.VALUE}
        table.roles[COLUMNS][list(by_name)] = Role.REMARK
    dimensions = _dimensions(table)
    if variable is None:
        settle_named(table, by_name, has_users_in_columns(dimensions, table.request))
    check_complete(table)
    if not (pairs := _complex_columns(table)):
        skip_by_numbers(table)
    _check_one_quantity(table)
    check_names(table)
    labels = numbers([table.name(ROWS, row) for row in table.kept(ROWS)[:_LONG_SWEEP]])
    is_sweep = len(table.kept(COLUMNS)) == 1 and len(labels) == _LONG_SWEEP and is_index(labels)
    if not any(dimensions) and (variable is not None or is_sweep or len(pairs) == 1):
        dimensions = ("subcarriers", "")
    last = table.kept(COLUMNS)[-1]
    if table.request.remark_columns is None and table.names[COLUMNS][last - 1] and not table.names[COLUMNS][last]:
        table.guess(
            COLUMNS, last, 1, Role.VALUE, f"column {last + 1} has no name, but is read as gains", "it holds none"
        )
    for axis in (ROWS, COLUMNS)[titled:]:
        settle_blanks(table, axis, has_users_in_columns(dimensions, table.request) == (axis == ROWS))
    return matrix(table, block_dimensions(table, dimensions, titled), pairs)


def _choose_column(table: Table, variable: str) -> None:
    names, roles = table.names[COLUMNS], table.roles[COLUMNS]
    plain = ["".join(name.lower().split()) for name in (variable, *names)]
    if plain[1:].count(plain[0]) != 1:
        has = f"its columns are {listing(list(filter(None, names)))}" if any(names) else "it does not apply here"
        raise ValueError(f"--variable has {variable!r}, which names no single column or sheet; {has}")
    roles[roles == Role.VALUE] = Role.REMARK
    roles[plain[1:].index(plain[0])] = Role.VALUE


def _check_one_quantity(table: Table) -> None:
    """An instrument writes the gain beside other quantities, which must not pass for users."""
    names = [table.names[COLUMNS][column] for column in table.kept(COLUMNS)]
    if table.request.layout or len(names) > 32 or not all(names) or count_values(names) or axis_listed(names):
        return
    words = [match[0].lower() if (match := GAIN_WORD.search(name)) else "" for name in names]
    if len(set(words)) > 1 and len(set(names)) == len(names):
        gains = [name for name, word in zip(names, words, strict=True) if word]
        readings = {f"the gains are {name!r}": f"--variable {shlex.quote(name)}" for name in gains}
        cause = f"its columns seem to hold different quantities: {listing(names)}"
        raise Doubt(f"{cause}. If each is a user or a subcarrier, name them alike", readings)


def _complex_columns(table: Table) -> dict[str, tuple[int, int]]:
    """The columns of the real and the imaginary part of each coefficient, if the table has them apart."""
    columns = table.kept(COLUMNS)
    pairs = complex_pairs([table.names[COLUMNS][column] for column in columns])
    if 2 * len(pairs) == len(columns):
        return {name: (columns[real], columns[imaginary]) for name, (real, imaginary) in pairs.items()}
    labels = [table.name(ROWS, row) for row in table.at(COLUMNS, 0)[0]]
    if 4 * len(pairs) >= len(columns) or 4 * len(complex_pairs(labels)) > len(labels):
        raise ValueError("its real and imaginary parts are not pairs of columns; write them in one cell, like 1+2i")
    return {}


def _dimensions(table: Table) -> tuple[str, ...]:
    """What names and labels say that the rows and the columns are."""
    every, labels = table.names[COLUMNS], label_columns(table)
    names = [every[column] for column in table.kept(COLUMNS)]
    across = axis_listed(names) or ""
    listed = {axis_listed(table.texts(COLUMNS, column)) for column in labels}
    corners = {axis_named(every[column]): column for column in labels}
    if axes := next(filter(None, (axes_in_corner(every[column]) for column in labels)), None):
        return axes
    said = (axis for found in (listed, corners) for axis in ("users", "subcarriers") if axis in found)
    down = next((axis for axis in said if axis != across), "")
    if not down or across or down in listed:
        return down, across

    # A corner may name the header beside it or the labels below it. Subcarriers are numbers, and users no fractions.
    beside, below = numbers(names), table.grid.values[table.kept(ROWS), corners[down]]
    is_numbered, is_told = 2 * count_values(names) > len(names), table.request.axes or table.request.transpose
    if down == "users":
        return "" if np.isfinite(below).all() and not is_whole(below) else down, ""
    if np.isnan(below).all() or (is_numbered and counts_from(below, 0, 1) and not counts_from(beside, 0, 1)):
        if not (is_numbered or is_told):
            readings = {"they are subcarriers": "--transpose"}
            table.doubts.append(Doubt("the rows are read as users", readings, "--axes users,subcarriers"))
        return "", down if is_numbered else ""
    if is_numbered and counts_from(below, 0, 1) == counts_from(beside, 0, 1) and not is_told:
        readings = {"they are users": "--axes users,subcarriers"}
        table.doubts.append(Doubt("the corner is read as naming the rows", readings, "--transpose"))
    return down, ""


def matrix(table: Table, dimensions: tuple[str, ...], pairs: dict[str, tuple[int, int]]) -> Source:
    """The cells that are left as values. With three `dimensions`, the first is that of the blocks of rows."""
    grid, rows, real = table.grid, table.kept(ROWS), table.kept(COLUMNS)
    columns = np.array(list(pairs.values())).T.ravel() if pairs else real
    real = columns[: len(pairs) or None]
    titles = list(pairs) or [table.name(COLUMNS, column) for column in real]
    if grid.is_written and any(a > b for a, b in pairwise(series_numbers(titles) or ())):
        table.doubts.append(Doubt("the header's numbers are out of order; the columns are counted as they stand"))
    shaped = rows.reshape(-1, table.block_rows or 1) if len(dimensions) == 3 else rows

    def load() -> Array:
        values = table.read(columns)
        return (values[:, : len(real)] + 1j * values[:, len(real) :] if pairs else values).reshape(*shaped.shape, -1)

    def labels(axis: int) -> list[str] | None:
        first_block = shaped.reshape(-1, shaped.shape[-1])[0]
        found = titles if axis == shaped.ndim else [table.names[ROWS][r] for r in first_block if table.names[ROWS]]
        return found if any(found) and axis >= shaped.ndim - 1 else None

    def describe(at: tuple[int, ...]) -> tuple[str, str, dict[str, str]]:
        row, column = shaped[at[:-1]], real[at[-1]]
        is_word = table.kinds[row, column] in (WORD, JUNK) or str(grid.cells[row, column]).startswith("=")
        readings = table.skipping(ROWS, row) | table.skipping(COLUMNS, column) if is_word else {}
        return grid.where(row, column), spell(grid.cells[row, column]), readings

    return Source((*shaped.shape, len(real)), load, dimensions, labels, describe, skipped=table.skipped())
