"""A table that holds a matrix, and which way round it is."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from hetofdm.io.axes import TRANSPOSE, has_users_in_columns
from hetofdm.io.names import axes_in_corner, complex_pairs, series_numbers
from hetofdm.io.source import Lines, Request, Source
from hetofdm.io.spacing import counts_from, is_whole
from hetofdm.io.tables.columns import Columns
from hetofdm.io.tables.headers import Table
from hetofdm.io.tables.numerals import count_values, numbers, spell
from hetofdm.kernels.arrays import Array
from hetofdm.model.axis_names import axis_listed, axis_named


def _dimensions(table: Table, columns: Columns) -> tuple[tuple[str, ...], str | None]:
    """What names and labels say that the rows and the columns are, and a warning if they leave a doubt."""
    names = [table.names[column] for column in columns.kept]
    across = axis_listed(names) or ""
    listed = {axis_listed(table.column(column)) for column in columns.labels}
    corners = {axis_named(table.names[column]): column for column in columns.labels}
    for column in columns.labels:
        if axes := axes_in_corner(table.names[column]):
            return axes, None
    said = (axis for found in (listed, corners) for axis in ("users", "subcarriers") if axis in found)
    down = next((axis for axis in said if axis != across), "")
    if not down or across or down in listed:
        return (down, across), None

    # A corner may name the header beside it or the labels below it. Subcarriers are numbers, and users no fractions.
    beside, below = numbers(names), numbers(table.grid.texts(table.body, corners[down]))
    is_numbered, are_words = 2 * count_values(names) > len(names), np.isnan(below).all()
    if down == "users":
        return ("" if np.isfinite(below).all() and not is_whole(below) else down, ""), None
    if are_words or (is_numbered and counts_from(below, 0, 1) and not counts_from(beside, 0, 1)):
        return ("", down if is_numbered else ""), None if is_numbered else f"the rows are read as users{TRANSPOSE}"
    doubt = "the corner is read as naming the rows; if they are users, pass --axes users,subcarriers"
    return (down, ""), doubt if is_numbered and counts_from(below, 0, 1) == counts_from(beside, 0, 1) else None


def read_wide(table: Table, request: Request) -> Source:
    grid, body = table.grid, table.body
    columns = Columns(table, *request.margins[1])
    dimensions, doubt = _dimensions(table, columns)
    if doubt and not (request.axes or request.transpose):
        table.warnings.append(doubt)
    columns.settle(has_users_in_columns(dimensions, request))
    columns.check(request)
    label = columns.best_labels()

    # Without labels, an empty row may be a subcarrier, which `margins` settles.
    rows = body if columns.labels else np.arange(table.above[-1] + 1 if len(table.above) else 0, len(grid.numbers))
    rows = rows[np.isin(rows, body) | (grid.widths[rows] == 0)]
    real = imaginary = np.array(columns.kept)
    titles = [table.names[column] for column in real]
    pairs, row_labels = complex_pairs(titles), [] if label is None else table.column(label)
    if 2 * len(pairs) == len(real):
        titles, (real, imaginary) = list(pairs), real[np.array(list(pairs.values())).T]
        dimensions = dimensions if any(dimensions) or len(pairs) > 1 else ("subcarriers", "")
    elif 4 * len(pairs) >= len(real) or 4 * len(complex_pairs(row_labels)) > len(row_labels):
        raise ValueError("its real and imaginary parts are not pairs of columns; write them in one cell, like 1+2i")
    if any(a > b for a, b in pairwise(series_numbers(titles) or ())):
        table.warnings.append("the header's numbers are out of order; the columns are counted as they stand, from 0")

    def load() -> Array:
        values = grid.parse(rows, [*real] if real is imaginary else [*real, *imaginary], request.decimal)
        return values if real is imaginary else values[:, : len(real)] + 1j * values[:, len(real) :]

    def labels(axis: int) -> list[str] | None:
        if axis == 1:
            return titles if any(titles) else None
        return None if label is None else grid.texts(rows, label)

    return Source(
        shape=(len(rows), len(real)),
        load=load,
        dimensions=dimensions,
        labels=labels,
        describe=lambda at: (grid.where(rows[at[0]], real[at[1]]), spell(grid.cells[rows[at[0]], real[at[1]]])),
        lines=(
            Lines(0, grid.numbers[rows], table.last, grid.widths[rows] == 0),
            replace(columns.lines, numbers=real + 1, blank=columns.lines.blank[real]),
        ),
        skipped=table.skipped(columns.kept),
    )
