"""From a grid of cells to gains. Each module has the rules for some roles, and this one their order."""

from dataclasses import replace

import numpy as np

from hetofdm.io.doubts import Doubt
from hetofdm.io.names import names_other_quantity
from hetofdm.io.request import Request
from hetofdm.io.source import Source
from hetofdm.io.tables.grid import Grid
from hetofdm.io.tables.long import possible_keys, read_long
from hetofdm.io.tables.margins import skip_by_numbers
from hetofdm.io.tables.rows import find_body
from hetofdm.io.tables.table import COLUMNS, ROWS, Role, Table
from hetofdm.io.tables.totals import skip_subtotals, skip_totals
from hetofdm.io.tables.wide import matrix, read_wide


def read_table(grid: Grid, request: Request, doubts: list[Doubt]) -> Source:
    table = Table(grid, request, doubts)
    find_body(table)
    skip_subtotals(table)
    skip_totals(table, ROWS)
    for end in (0, 1):
        while len(rows := table.inward(ROWS, end)) > 1 and names_other_quantity(table.name(ROWS, rows[0])):
            table.guess(ROWS, rows[0], end, Role.REMARK, f"{table.called(ROWS, rows[0])} is skipped by its name")
    variable = None if request.variable == grid.sheet else request.variable
    source = read_long(table, variable) if request.layout != "wide" else None
    if source is None and request.layout == "long":
        raise ValueError("--layout long needs two or more columns of keys, like user and subcarrier, and gains")
    source = source or replace(read_wide(table, variable), variable=variable or "")
    sheet = f"sheet {grid.sheet}" * bool(grid.sheet)
    return replace(source, variable=", ".join(filter(None, (sheet, source.variable))), caption=table.caption)


def may_be_long(grid: Grid, request: Request) -> bool:
    table = Table(grid, request, [])
    find_body(table)
    return request.layout != "wide" and len(possible_keys(table)) > 1


def trim_matrix(source: Source, request: Request, doubts: list[Doubt]) -> Source:
    """A matrix of numbers may carry its axes and totals too, unless the file labels it."""
    values = source.load()
    table = Table(Grid(values.astype(np.result_type(values, float), copy=False)), request, doubts)
    table.skip_margins(COLUMNS)
    table.names = [list(source.labels(axis) or ()) for axis in (ROWS, COLUMNS)]
    if not any(table.names):
        skip_by_numbers(table)
    trimmed = matrix(table, source.dimensions, {})
    return replace(trimmed, variable=source.variable, caption=source.caption, skipped=source.skipped + trimmed.skipped)
