"""The roles of a wide table's columns by their words: labels and remarks stand beside the gains, never among them."""

import re

import numpy as np

from hetofdm.io.doubts import Doubt
from hetofdm.io.names import names_labels, names_other_quantity, outside_series
from hetofdm.io.request import MARGINS
from hetofdm.io.tables.numerals import DATE, NUMBER, WORD, count_fractions, count_values
from hetofdm.io.tables.spacing import counts_from, is_whole
from hetofdm.io.tables.table import COLUMNS, ROWS, Role, Table

_GAIN_AND_REMARK = re.compile(r"-?\d+[.,]\d+ +(?!([ck]?m|m?s|[kMG]?Hz|m?W|deg|km/h)\b)")


def find_labels(table: Table) -> dict[int, int]:
    """Set outer columns aside, and label the rows. Gives those that only their name speaks against, with their end."""
    grid, names, roles = table.grid, table.names[COLUMNS], table.roles[COLUMNS]
    roles[grid.lengths[table.kept(ROWS)].max() :] = Role.REMARK
    table.skip_margins(COLUMNS)
    apart, by_name = outside_series(names[: table.last[COLUMNS]]) + [False] * len(names), {}
    for end in (0, 1):
        for column in table.inward(COLUMNS, end)[:-1]:
            roles[column] = _role(table, column, end, apart[column])
            if roles[column] == Role.VALUE:
                break
            if roles[column] == Role.REMARK and NUMBER in table.kinds[table.at(COLUMNS, column)]:
                by_name[column] = end
            elif roles[column] == Role.LABEL and (not names[column] or names[column][-1].isdigit()):
                _doubt_numbers_in_labels(table, column, end)

    def merit(column: int) -> tuple[bool, bool]:
        """Of an index and a column of names, the names. A column that only repeats "User" comes last."""
        cells = table.texts(COLUMNS, column)
        return len(set(cells)) == len(cells), column < table.kept(COLUMNS)[0] and WORD in table.kinds[
            table.at(1, column)
        ]

    if labels := label_columns(table):
        table.names[ROWS] = grid.texts(slice(None), best := max(labels, key=merit))
        if all(label.endswith(":") for label in table.texts(COLUMNS, best)):
            table.names[ROWS] = [label.removesuffix(":") for label in table.names[ROWS]]
    return by_name


def label_columns(table: Table) -> list[int]:
    roles, names = table.roles[COLUMNS], table.names[COLUMNS]
    outer = np.flatnonzero(np.isin(roles, (Role.LABEL, Role.REMARK))).tolist()
    return [n for n in outer if (roles[n] == Role.LABEL or names_labels(names[n])) and any(table.texts(COLUMNS, n))]


def _role(table: Table, column: int, end: int, is_apart: bool) -> Role:
    """Of a column at the start (`end` 0) or the end (1), whose name may stand apart from a series like sc0, sc1."""
    grid, names, at = table.grid, table.names[COLUMNS], table.at(COLUMNS, column)
    name, cells, kinds = names[column], table.texts(COLUMNS, column), table.kinds[at]
    if names_labels(name):
        return Role.LABEL if table.looks_like_labels(column) else Role.REMARK
    if not table.kinds[table.kept(ROWS), column].any():
        return Role.BLANK if is_apart or (not name and (end or any(names) or cells[1:] or grid.sheet)) else Role.VALUE
    labels = [n for n in range(min(column, 8)) if table.roles[COLUMNS][n] == Role.LABEL]
    if any(names) and not any(names[: column + 1]) and (not labels or table.looks_like_labels(column)):
        return Role.LABEL
    # A word that ends the only row is more likely a mistake than a remark.
    is_worded = WORD in kinds and not name[-1:].isdigit() and (not end or name or cells[1:])
    if end and not is_apart and all(map(_GAIN_AND_REMARK.match, cells)):
        return Role.VALUE
    if NUMBER not in kinds and (is_apart or is_worded or (not end and all(cell[:1] == "=" for cell in cells))):
        return Role.LABEL
    if column == 0 and grid.quoted and all(map(str.isdigit, cells)):
        return Role.LABEL
    # Spaces split the labels "User 1" and "User 2" into two columns.
    if labels == [column - 1] and not name and len(set(table.texts(COLUMNS, column - 1))) == 1 < len(cells):
        return Role.LABEL if counts_from(grid.values[at], 0, 1) else Role.VALUE
    return Role.REMARK if is_apart or names_other_quantity(name) else Role.VALUE


def _doubt_numbers_in_labels(table: Table, column: int, end: int) -> None:
    """No number may vanish into a label that no header announces."""
    cells, beside = table.texts(COLUMNS, column), table.grid.values[table.at(COLUMNS, table.inward(COLUMNS, end)[0])]
    stems, tails = zip(*(cell.rpartition(" ")[::2] for cell in cells), strict=True)
    end_in_gains = is_whole(beside) and len(set(stems)) > 1 and all(stems) and all(map(str.isdigit, tails))
    if all(DATE.fullmatch(cell) and ":" not in cell for cell in cells):
        cause = f"column {column + 1} holds dates and is skipped; if Excel made them of gains, import those again"
        table.doubts.append(Doubt(cause, taken=table.option(COLUMNS, column, end, skip=True)))
    elif WORD in table.kinds[table.at(COLUMNS, column)] and (end_in_gains or 2 * count_fractions(cells) > len(cells)):
        cause = f"column {column + 1} holds numbers among words, like {cells[0][:40]!r}, and is not read as gains"
        table.doubts.append(Doubt(cause, taken=table.option(COLUMNS, column, end, skip=True)))


def settle_named(table: Table, by_name: dict[int, int], are_users: bool) -> None:
    """Say what is skipped for its name alone. A user may be called unlike the others, though."""
    for column, end in reversed(by_name.items()):
        name, kept = table.names[COLUMNS][column], table.kept(COLUMNS)
        is_user = are_users and not (names_labels(name) or names_other_quantity(name))
        if is_user and column in (kept[0] - 1, kept[-1] + 1) and not count_values([table.names[COLUMNS][kept[0]]]):
            table.guess(
                COLUMNS, column, end, Role.VALUE, f"{table.called(COLUMNS, column)} is read as a user", "it is none"
            )
        else:
            table.guess(COLUMNS, column, end, Role.REMARK, f"{table.called(COLUMNS, column)} is skipped by its name")


def check_complete(table: Table) -> None:
    """Each row must have a cell for each column of gains."""
    grid, rows, columns = table.grid, table.kept(ROWS), table.kept(COLUMNS)
    for row in rows[grid.lengths[rows] <= columns[-1]][:1]:
        full = rows[grid.widths[rows].argmax()]
        cause = f"{grid.where(row, grid.lengths[row])} is missing: the row has {grid.lengths[row]} cell(s), "
        cause += f"but row {grid.numbers[full]} has {grid.widths[full]}"
        hint = ". A decimal comma would cut a number in two" * (grid.separator == ",")
        raise Doubt(cause + hint, table.skipping(ROWS, row))


def check_names(table: Table) -> None:
    """No line among the gains may be called as something else is."""
    for axis in (axis for axis in (ROWS, COLUMNS) if table.inward(axis, 0).size and table.inward(axis, 1).size):
        for line in table.kept(axis)[1:-1] if table.names[axis] else ():
            name = table.names[axis][line]
            if name and not name[-1].isdigit() and (names_other_quantity(name) or (axis and names_labels(name))):
                options = " or ".join(MARGINS[axis])
                cause = f"{table.called(axis, line)} stands among the gains, but by its name holds none"
                raise ValueError(f"{cause}; delete it, or say where the gains are with {options}")
