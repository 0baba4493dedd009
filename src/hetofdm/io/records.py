"""What the files beside the gains share: named columns with a row for each record, and no cell left over."""

import math
from contextlib import AbstractContextManager
from pathlib import Path

import numpy as np

from hetofdm.io.containers import Contents, open_file
from hetofdm.io.containers.variables import Variables
from hetofdm.io.doubts import Doubt
from hetofdm.io.request import Request
from hetofdm.io.source import Source, listing
from hetofdm.io.tables.grid import Grid
from hetofdm.io.tables.numerals import EMPTY, MISSING, NUMBER, spell, why_no_number
from hetofdm.io.tables.rows import find_body
from hetofdm.io.tables.table import COLUMNS, ROWS, Table
from hetofdm.kernels.arrays import Array

_MOST_COLUMNS = 32
_SPARE = 4096  # rows for titles and remarks, so that a count that is merely wrong gets a better message


def open_records(path: Path, count: int, *, cells: int = 0) -> AbstractContextManager[Contents]:
    """A file of some `count` rows, which may hold so many further `cells`. A far longer text is refused unsplit."""

    def check(first: Grid, more: int, request: Request) -> None:
        if more > count + _SPARE:
            raise ValueError(f"it has {len(first.numbers) + more:,} rows, but at most {count:,} are needed")

    return open_file(path, check, _MOST_COLUMNS * (count + cells + _SPARE))


def as_grid(contents: Grid | Variables, count: int) -> Grid:
    """The cells of a table. A file of arrays gives its one matrix, or a column for each vector of some `count`."""
    if isinstance(contents, Grid):
        return contents
    sources = {name: item for name, item in contents.items() if isinstance(item, Source)}
    sources = {name: item for name, item in sources.items() if math.prod(item.shape) > 1} or sources
    arrays = {name: _short_array(source, count) for name, source in sources.items()}
    if len(arrays) == 1:
        return Grid(np.atleast_2d(arrays[min(arrays)]), {0: min(arrays)})
    if len({values.shape for values in arrays.values()}) != 1 or any(values.ndim > 1 for values in arrays.values()):
        raise ValueError(f"it holds {listing(list(contents)) or 'nothing'}; save one array, or vectors of one length")
    return Grid(dict(enumerate([list(arrays), *np.column_stack(list(arrays.values())).tolist()])))


def _short_array(source: Source, count: int) -> Array:
    if (
        math.prod(source.shape) > 2 * count + _SPARE
        or (values := source.load().squeeze()).ndim > 2
        or values.imag.any()
    ):
        raise ValueError(f"its array of shape {source.shape} is no short list or table of real numbers")
    return values.real.astype(float)


def records(grid: Grid, doubts: list[Doubt]) -> Table:
    table = Table(grid, Request(), doubts, any_unit=True)
    find_body(table)
    return table


def what_is_skipped(table: Table) -> str:
    """To end a message about a wrong count, whose cause may be a row that was taken for a header."""
    return f" (skipped: {listing(skipped)})" if (skipped := table.skipped()) else ""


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
