"""A wide table that is several matrices, one beneath the other."""

import numpy as np

from hetofdm.io.axes import has_users_in_columns
from hetofdm.io.doubts import Doubt
from hetofdm.io.tables.rows import prose_rows
from hetofdm.io.tables.table import COLUMNS, ROWS, Role, Table


def find_blocks(table: Table) -> bool:
    """Set `block_rows` if gaps, titles or repeated labels cut the rows into equal blocks. Whether words show it."""
    grid, rows = table.grid, table.kept(ROWS)
    is_title = prose_rows(table)[0][rows] & (grid.widths[rows] < grid.widths[rows[0]] - 1 + (grid.widths[rows] == 1))
    for header in np.flatnonzero(table.roles[ROWS] == Role.LABEL):
        is_title |= (grid.cells[rows] == grid.cells[header]).all(axis=1)
    rows, titles = rows[~is_title], rows[is_title]
    if np.array_equal(np.searchsorted(titles, rows), np.arange(len(rows))) and not table.name(ROWS, rows[0]):
        table.roles[ROWS][titles] = Role.TITLE  # each row has its label above it
    if len(rows) < 4:
        return False
    starts = np.flatnonzero(np.diff(grid.numbers[rows], prepend=-1) > 1)
    labels = [table.name(ROWS, row) for row in rows] if table.name(ROWS, rows[0]) else []
    period = len(set(labels))
    repeat = 1 < period < len(labels) and labels == labels[:period] * (len(labels) // period)
    sizes = {period} if repeat else set(np.diff(starts, append=len(rows)).tolist())
    if len(sizes) == 1 and 1 < min(sizes) < len(rows):
        table.block_rows, table.roles[ROWS][titles] = min(sizes), Role.TITLE
    elif min(sizes) > 1 < len(starts) and table.request.axes is None:
        cause = f"a gap above row {grid.numbers[rows[starts[1]]]} parts blocks of unequal size, which are read as one"
        table.doubts.append(Doubt(cause))
    return bool(table.block_rows and (repeat or titles.size))


def block_dimensions(table: Table, dimensions: tuple[str, ...], titled: bool) -> tuple[str, ...]:
    """The axes with that of the blocks in front, or as they are if the blocks are read as one matrix."""
    request, count = table.request, len(table.kept(ROWS)) // (table.block_rows or 1)
    if not table.block_rows or request.axes is not None:
        return ("", *dimensions) if table.block_rows and str(request.axes).count(",") == 2 else dimensions
    matrix = ("subcarriers", "users") if has_users_in_columns(dimensions, request) else ("users", "subcarriers")
    stacked = ("realizations", *matrix)
    if len(table.kept(COLUMNS)) == 1:
        stacked = ("users", "subcarriers", "realizations")
    one, several = (f"--axes {','.join(axes)}" for axes in (matrix, stacked))
    cause = f"the rows form {count} blocks of {table.block_rows}, which are read as"
    if titled:
        table.doubts.append(Doubt(f"{cause} {stacked[0]}", {"they are one matrix": one}, several))
    else:
        table.doubts.append(Doubt(f"{cause} one matrix", {f"they are {stacked[0]}": several}, one))
    return stacked if titled else dimensions
