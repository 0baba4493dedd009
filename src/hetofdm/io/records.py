"""What the files beside the gains share: named columns with a row for each record, and no cell left over."""

import math

import numpy as np

from hetofdm.io.containers.text import SizeCheck
from hetofdm.io.containers.variables import Variables, choose
from hetofdm.io.doubts import Doubt
from hetofdm.io.request import Request
from hetofdm.io.tables.grid import Grid
from hetofdm.io.tables.numerals import EMPTY, MISSING, NUMBER, spell, why_no_number
from hetofdm.io.tables.rows import find_body
from hetofdm.io.tables.table import COLUMNS, ROWS, Table
from hetofdm.kernels.arrays import Array

_SPARE = 4096  # rows for titles and remarks, so that a count that is merely wrong gets a better message


def at_most(count: int) -> SizeCheck:
    def check(first: Grid, more: int, request: Request) -> None:
        if more > count + _SPARE:
            raise ValueError(f"it has {len(first.numbers) + more:,} rows, but at most {count:,} are needed")

    return check


def as_grid(contents: Grid | Variables, count: int) -> Grid:
    """The cells of a table, or those of a file's one array, which should have some `count` entries."""
    if isinstance(contents, Grid):
        return contents
    source = choose(contents, None, [])
    if (
        math.prod(source.shape) > 2 * count + _SPARE
        or np.squeeze(values := source.load()).ndim > 2
        or values.imag.any()
    ):
        raise ValueError(f"its array of shape {source.shape} is no short list or table of real numbers")
    return Grid(np.atleast_2d(np.squeeze(values.real)).astype(float))


def records(grid: Grid, doubts: list[Doubt]) -> Table:
    table = Table(grid, Request(), doubts, any_unit=True)
    find_body(table)
    return table


def numeric_columns(table: Table) -> list[int]:
    """The columns that hold numbers. One that the header lacks, or most rows, would be lost, so it is an error."""
    rows, names = table.kept(ROWS), table.names[COLUMNS]
    counts = (table.kinds[rows] == NUMBER).sum(axis=0)
    for column in np.flatnonzero(counts).tolist():
        if not any(names[column:]) and (any(names) or (counts[column] < len(rows) and column > counts.argmax())):
            where = table.grid.where(rows[(table.kinds[rows, column] == NUMBER).argmax()], column)
            raise ValueError(f"{where} holds a number too many for the table; write decimal points, not commas")
    return np.flatnonzero(counts).tolist()


def read_column(table: Table, column: int, *, may_be_missing: bool = False) -> Array:
    """Its values. A cell without a real number is an error that names it, unless it is empty and `may_be_missing`."""
    rows, values = table.kept(ROWS), table.read([column])[:, 0]
    allowed = np.isin(table.kinds[rows, column], (EMPTY, MISSING)) & may_be_missing
    for row in rows[(np.isnan(values) & ~allowed) | (values.imag != 0)][:1]:
        raise ValueError(f"{table.grid.where(row, column)} {why_no_number(spell(table.grid.cells[row, column]))}")
    return values.real
