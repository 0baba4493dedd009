"""The outer rows and columns that no name explains: evenly spaced ones are axes, and empty ones may be guards."""

import numpy as np

from hetofdm.io.doubts import Doubt
from hetofdm.io.mask import format_mask, mask_ranges
from hetofdm.io.tables.spacing import AXIS, DOUBT, counts_from, judge
from hetofdm.io.tables.table import COLUMNS, ROWS, Role, Table
from hetofdm.io.tables.totals import skip_totals
from hetofdm.kernels.arrays import Array
from hetofdm.model.axis_names import axis_listed

_BESIDE = 16  # lines beside an outer one that it is compared with


def _values(table: Table, axis: int, lines: Array, start: int = 0) -> Array:
    """Of an index that starts anew in each block of rows, the first block's."""
    values = np.moveaxis(table.grid.values, axis, 0)[np.ix_(lines, table.kept(1 - axis)[start:])]
    first = values[:1, : table.block_rows if axis else None]
    return values[:, : first.size] if first.size and (np.resize(first, values[0].size) == values[0]).all() else values


def _verdict(table: Table, axis: int, end: int, start: int = 0) -> str | None:
    """On the first (`end` 0) or last (1) row or column, from its `start`th cell."""
    inward = table.inward(axis, end)
    if not inward.size or axis_listed([name := table.name(axis, inward[0])]) or len(table.kept(1 - axis)) <= start:
        return None
    values, is_written = _values(table, axis, inward[:_BESIDE], start), table.grid.is_written
    # A row with a label of its own, like "anna", is less likely to be an axis than a column with a name.
    is_claimed = name[-1:].isdigit() if axis else bool(name) and not counts_from(values[0], 0)
    expected = not (end or any(table.names[1 - axis]) or is_claimed) and (is_written or values[0].size > 2)
    plain_zero = is_written and table.texts(axis, inward[0])[start] == "0"
    return judge(values[0], values[1:], expected=expected, plain_zero=plain_zero)


def _guess_axis(table: Table, axis: int, end: int, role: Role) -> None:
    line = table.inward(axis, end)[0]
    first, counts = table.texts(axis, line)[0], counts_from(_values(table, axis, np.array([line]))[0], 0, 1)
    how = (
        f"counts up from {table.grid.values[table.at(axis, line)][0].real:g}"
        if counts
        else f"runs like an axis from {first}"
    )
    if role == Role.VALUE:
        table.guess(axis, line, end, role, f"{table.called(axis, line)} {how}, but is read as gains", "it is an index")
        return
    table.guess(axis, line, end, role, f"{table.called(axis, line)} {how}, so it is read as an index")
    if not any(table.names[1 - axis]):
        table.names[1 - axis] = table.grid.texts(*((slice(None), line) if axis else (line, slice(None))))


def skip_by_numbers(table: Table) -> None:
    """Totals and axes. Each can hide the other: a total may look like an axis, and an index spoils a sum."""
    sides = [(axis, end) for end in (0, 1) for axis in (ROWS, COLUMNS)]
    skip_totals(table, COLUMNS, ROWS)
    if _verdict(table, ROWS, 0, start=1) == _verdict(table, COLUMNS, 0, start=1) == AXIS:  # they share a corner
        _guess_axis(table, ROWS, 0, Role.AXIS)
        _guess_axis(table, COLUMNS, 0, Role.AXIS)
    for axis, end in sides * 2:  # twice, for an index beside a frequency
        if _verdict(table, axis, end) == AXIS:
            _guess_axis(table, axis, end, Role.AXIS)
            skip_totals(table, COLUMNS, ROWS)
    for axis, end in sides:
        if _verdict(table, axis, end) == DOUBT:
            _guess_axis(table, axis, end, Role.VALUE)


def settle_blanks(table: Table, axis: int, are_subcarriers: bool) -> None:
    """Empty lines are margins and spacers, unless the mask or their places show that they are subcarriers."""
    roles, kept = table.roles[axis], table.kept(axis)
    others = np.flatnonzero(~np.isin(roles, (Role.VALUE, Role.BLANK)))
    every = np.arange(others[others < kept[0]].max(initial=-1) + 1, others[others > kept[-1]].min(initial=len(roles)))
    blank = roles[every] == Role.BLANK
    if not blank.any() or any(table.names[axis]):
        return
    ranges = mask_ranges(table.request.mask)
    reach = max((part.stop for part in ranges), default=0)
    shifting = np.flatnonzero(blank & (every < kept[-1]))  # those that change the numbering
    told = table.request.margin(axis, 0) is not None
    named = shifting.size and all(any(int(n) in part for part in ranges) for n in shifting[: len(kept) + reach])
    on_both_sides = axis == COLUMNS and blank[0] and blank[-1]
    if are_subcarriers and (named or reach > len(kept) or on_both_sides or (told and axis == COLUMNS)):
        roles[every[: max(kept[-1] - every[0] + 1, reach)] if reach or not on_both_sides else every] = Role.VALUE
        table.block_rows = table.block_rows if axis else None
        if named and blank[0] and not (told or on_both_sides or reach > len(kept)):
            cause = f"{table.called(axis, every[0])} is empty and counts as subcarrier 0, since --mask names it"
            table.doubts.append(Doubt(cause, {"it is a margin": table.option(axis, kept[0], 0, skip=False)}))
        return
    if axis == ROWS and not (are_subcarriers and every[0] == 0 and not table.grid.sheet):
        shifting = shifting[every[shifting] > kept[0]]  # space above a table is no guard band
    if shifting.size:
        option = f"{table.option(axis, every[0], 0, skip=False)} --mask {format_mask(blank & (every < kept[-1]))}"
        cause = f"{table.called(axis, every[shifting[0]])} is empty, so it is skipped"
        table.doubts.append(Doubt(cause, {"it is a subcarrier": option} if are_subcarriers else {}))
