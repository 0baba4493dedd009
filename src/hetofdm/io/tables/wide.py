"""A table that holds a matrix: which columns are labels and remarks, and which way round it is."""

from itertools import pairwise

import numpy as np

from hetofdm.arrays import Array
from hetofdm.axis_names import axis_listed, axis_named
from hetofdm.io.axes import has_users_in_columns
from hetofdm.io.margins import counts_from
from hetofdm.io.names import (
    axes_in_corner,
    complex_pairs,
    names_labels,
    names_other_quantity,
    outside_series,
    series_numbers,
)
from hetofdm.io.source import Lines, Request, Source
from hetofdm.io.tables.headers import Table
from hetofdm.io.tables.numerals import NUMBER, WORD, count_values, kinds, numbers, spell

_LABELS, _OTHER, _UNLIKE, _EMPTY = "labels", "another quantity", "unlike the other names", "empty"


def _role(table: Table, column: int, end: int, apart: bool, labels: list[int]) -> str | None:
    """Why an outer column may hold no gains. `labels` are the label columns found so far."""
    name, cells, has_header = table.names[column], table.column(column), any(table.names)
    found = set(kinds(cells))
    if names_labels(name):
        return _LABELS if table.looks_like_labels(column) else _OTHER
    if not table.grid.filled[table.body, column].any():
        return _EMPTY if apart or (not name and (end or has_header or cells[1:])) else None
    if not end and has_header and not name and (not labels or table.looks_like_labels(column)):
        return _LABELS
    # A word that ends the only row is more likely a mistake than a remark.
    if NUMBER not in found and (
        apart or (WORD in found and not name[-1:].isdigit() and (not end or name or cells[1:]))
    ):
        return _LABELS
    if column == 0 and table.grid.quoted and all(map(str.isdigit, cells)):
        return _LABELS
    # Spaces split the labels "User 1" and "User 2" into two columns.
    if labels == [column - 1] and not name and len(set(table.column(column - 1))) == 1 < len(cells):
        return _LABELS if counts_from(numbers(cells), 0, 1) else None
    return _OTHER if names_other_quantity(name) else _UNLIKE if apart else None


def _dimensions(table: Table, labels: list[int], names: list[str], warnings: list[str]) -> tuple[str, str]:
    """What the rows and the columns are, as far as names and labels say."""
    corners = [table.names[column] for column in labels]
    if axes := next(filter(None, map(axes_in_corner, corners)), None):
        return axes[0], axes[1]
    across = axis_listed(names) or ""
    named = [axis_listed(table.column(column)) for column in labels] + [axis_named(corner) for corner in corners]
    down = next((axis for axis in ("users", "subcarriers") if axis in named and axis != across), "")
    if down == "subcarriers" and count_values(names) == len(names) and not any(named[: len(labels)]):
        # The corner may name the numbers beside it or those below it: whichever do more than count.
        beside, below = numbers(names), numbers(table.grid.texts(table.body, labels[-1]))
        if np.isnan(below).all() or (counts_from(below, 0, 1) and not counts_from(beside, 0, 1)):
            return "", down
        if counts_from(below, 0, 1) == counts_from(beside, 0, 1):
            warnings.append("the corner is read as naming the rows; if they are users, pass --axes users,subcarriers")
    return down, across


def read_wide(table: Table, request: Request) -> Source:
    grid, body, names, warnings = table.grid, table.body, table.names, table.warnings
    width = int(grid.lengths[body].max())
    lines = Lines(1, np.arange(1, width + 1), int(grid.widths[[*table.above[-1:], *body]].max()), np.zeros(width, bool))
    before, after = request.margins[1]
    kept = list(range(before or 0, lines.last - after if after else width))
    if not kept:
        raise ValueError(f"--label-columns and --remark-columns leave none of its {lines.last} column(s)")
    labels = [column for column in range(before or 0) if any(table.column(column))]
    apart, outer = outside_series(names[: lines.last]) + [False] * width, {}
    for end in (end for end in (0, 1) if request.margins[1][end] is None):
        while len(kept) > 1 and (role := _role(table, kept[-end], end, apart[kept[-end]], labels)):
            outer[kept[-end]] = end, role
            labels += [kept[-end]] * (role == _LABELS or names_labels(names[kept[-end]]))
            kept.pop(-end)

    doubts: list[str] = []
    dimensions = _dimensions(table, labels, [names[column] for column in kept], doubts)
    users_across = has_users_in_columns(dimensions, request)
    warnings += [] if request.axes or request.transpose else doubts
    for column, (end, role) in reversed(outer.items()):
        name, adjoins = f"{lines.name(column)} ({names[column][:40]!r})", column in (kept[0] - 1, kept[-1] + 1)
        is_user = role == _UNLIKE and users_across and not count_values([names[kept[0]]])
        if adjoins and (is_user or (role == _EMPTY and not any(names))):
            kept.insert(len(kept) * end, column)
            lines.blank[column] = role == _EMPTY
            if is_user:
                warnings.append(f"{name} is read as a user; if it is none, pass {lines.option(column, end, skip=True)}")
        elif role in (_OTHER, _UNLIKE):
            option = lines.option(column, end, skip=False)
            warnings.append(f"{name} is skipped by its name; if it holds gains, pass {option}")
    _check_block(table, [column for column in kept if not lines.blank[column]], request)

    # Of an index and a column of names, the names make the better labels. "User" alone makes none.
    label = max(
        labels, default=None, key=lambda c: (len(set(cells := table.column(c))), c < kept[0] and WORD in kinds(cells))
    )
    rows = body if labels else np.arange(table.above[-1] + 1 if len(table.above) else 0, len(grid.numbers))
    rows = rows[np.isin(rows, body) | (grid.widths[rows] == 0)]
    titles = [names[column] for column in kept]
    pairs = complex_pairs(titles)
    real = imaginary = np.array(kept)
    if 2 * len(pairs) == len(kept):
        titles, (real, imaginary) = list(pairs), real[np.array(list(pairs.values())).T]
        dimensions = dimensions if any(dimensions) or len(pairs) > 1 else ("subcarriers", "")
    elif pairs or (label is not None and complex_pairs(table.column(label))):
        raise ValueError(
            "it mixes real and imaginary parts with other lines; write each coefficient in a cell, like 1+2i"
        )
    if any(a > b for a, b in pairwise(series_numbers(titles) or ())):
        warnings.append("the header's numbers are out of order; the columns are counted as they stand, from 0")

    def load() -> Array:
        values = grid.parse(rows, [*real] if real is imaginary else [*real, *imaginary], request.decimal)
        return values if real is imaginary else values[:, : len(real)] + 1j * values[:, len(real) :]

    def read_labels(axis: int) -> list[str] | None:
        if axis == 1:
            return titles if any(titles) else None
        return None if label is None else grid.texts(rows, label)

    return Source(
        shape=(len(rows), len(real)),
        load=load,
        dimensions=dimensions,
        labels=read_labels,
        describe=lambda at: (grid.where(rows[at[0]], real[at[1]]), spell(grid.cells[rows[at[0]], real[at[1]]])),
        lines=(
            Lines(0, grid.numbers[rows], table.last, grid.widths[rows] == 0),
            Lines(1, real + 1, lines.last, lines.blank[real]),
        ),
        skipped=table.skipped(kept),
    )


def _check_block(table: Table, columns: list[int], request: Request) -> None:
    grid, body = table.grid, table.body
    for row in body[grid.lengths[body] <= columns[-1]][:1]:
        full, number = body[grid.widths[body].argmax()], grid.numbers[row]
        option = f"--header-rows {number}" if row == body[0] else f"--footer-rows {table.last - number + 1}"
        advice = (
            f"pass {option}"
            if row == body[0] or (grid.lengths[body[body > row]] <= columns[-1]).all()
            else "start it with #"
        )
        raise ValueError(
            f"{grid.where(row, grid.lengths[row])} is missing: the row has {grid.lengths[row]} cell(s), "
            f"but row {grid.numbers[full]} has {grid.widths[full]}. If it holds no gains, {advice}"
        )
    for column in columns[1:-1] if request.margins[1] == (None, None) else ():
        if names_labels(name := table.names[column]) or names_other_quantity(name):
            raise ValueError(
                f"column {column + 1} ({name!r}) stands among the gains, but by its name holds none; "
                "delete it, or say where the gains are with --label-columns or --remark-columns"
            )
