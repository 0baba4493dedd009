"""Text and workbooks: from cells to a grid, its header, and a wide or a long table of gains."""

from hetofdm.io.source import Request, Source, no_variable
from hetofdm.io.tables.grid import Grid
from hetofdm.io.tables.headers import Table
from hetofdm.io.tables.long import read_long
from hetofdm.io.tables.wide import read_wide


def read_table(grid: Grid, request: Request) -> Source:
    table = Table(grid, request)
    source = read_long(table, request) if request.layout != "wide" else None
    if source is None:
        if request.layout == "long":
            raise ValueError("--layout long needs two or more columns of keys, like user and subcarrier, and gains")
        no_variable(request.variable if grid.separator else None, "a wide table")
        source = read_wide(table, request)
    source.caption, source.warnings = table.caption, table.warnings
    return source
