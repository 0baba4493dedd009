"""Tell a wide table's columns of gains from the labels and remarks beside them."""

import numpy as np

from hetofdm.io.names import names_labels, names_other_quantity, outside_series
from hetofdm.io.source import Lines, Request
from hetofdm.io.spacing import counts_from
from hetofdm.io.tables.headers import Table
from hetofdm.io.tables.numerals import NUMBER, WORD, count_values, kinds, numbers

_LABELS, _OTHER, _UNLIKE, _EMPTY = "labels", "another quantity", "unlike the other names", "empty"


class Columns:
    """The columns that are `kept` as gains, and those that hold `labels`. Only outer ones are ever skipped."""

    def __init__(self, table: Table, before: int | None, after: int | None) -> None:
        self.table, grid = table, table.grid
        width, last = grid.lengths[table.body].max(), grid.widths[[*table.above[-1:], *table.body]].max()
        self.lines = Lines(1, np.arange(1, width + 1), last, np.zeros(width, bool))
        self.kept = list(range(before or 0, width if after is None else min(last - after, width)))
        if not self.kept:
            raise ValueError(f"--label-columns and --remark-columns leave none of its {last} column(s)")
        self.labels = [column for column in range(before or 0) if any(table.column(column))]
        self._apart, self._outer = outside_series(table.names[:last]) + [False] * width, {}
        for end in (end for end, count in enumerate((before, after)) if count is None):
            while len(self.kept) > 1 and (role := self._role(self.kept[-end], end)):
                column = self.kept.pop(-end)
                self._outer[column] = end, role
                if role == _LABELS or names_labels(table.names[column]):
                    self.labels.append(column)

    def _role(self, column: int, end: int) -> str | None:
        """Why a column at the start (`end` 0) or the end (1) may hold no gains."""
        table, apart = self.table, self._apart[column]
        name, cells, has_header = table.names[column], table.column(column), any(table.names)
        if names_labels(name):
            return _LABELS if table.looks_like_labels(column) else _OTHER
        if not table.grid.filled[table.body, column].any():
            return _EMPTY if apart or (not name and (end or has_header or cells[1:])) else None
        if has_header and not any(table.names[: column + 1]) and (not self.labels or table.looks_like_labels(column)):
            return _LABELS
        # A word that ends the only row is more likely a mistake than a remark.
        is_worded = WORD in kinds(cells) and not name[-1:].isdigit() and (not end or name or cells[1:])
        are_formulas = end and any(cell.startswith("=") for cell in cells)  # whose values were not saved
        if NUMBER not in kinds(cells) and (apart or (is_worded and not are_formulas)):
            return _LABELS
        if column == 0 and table.grid.quoted and all(map(str.isdigit, cells)):
            return _LABELS
        # Spaces split the labels "User 1" and "User 2" into two columns.
        if self.labels == [column - 1] and not name and len(set(table.column(column - 1))) == 1 < len(cells):
            return _LABELS if counts_from(numbers(cells), 0, 1) else None
        return _OTHER if names_other_quantity(name) else _UNLIKE if apart else None

    def settle(self, are_users: bool) -> None:
        """Take back what only seemed to be no gains: a user called unlike the others, or an empty guard."""
        names, kept, lines, warnings = self.table.names, self.kept, self.lines, self.table.warnings
        for column, (end, role) in reversed(self._outer.items()):
            name = f"{lines.name(column)} ({names[column][:40]!r})"
            is_user = role == _UNLIKE and are_users and not count_values([names[kept[0]]])
            if column in (kept[0] - 1, kept[-1] + 1) and (is_user or (role == _EMPTY and not any(names))):
                kept.insert(len(kept) * end, column)
                lines.blank[column] = not is_user
                if is_user:
                    option = lines.option(column, end, skip=True)
                    warnings.append(f"{name} is read as a user; if it is none, pass {option}")
            elif role in (_OTHER, _UNLIKE):
                option = lines.option(column, end, skip=False)
                warnings.append(f"{name} is skipped by its name; if it holds gains, pass {option}")

    def best_labels(self) -> int | None:
        """Of an index and a column of names, the names. A column that only repeats "User" comes last."""

        def merit(column: int) -> tuple[bool, bool]:
            cells = self.table.column(column)
            return len(set(cells)) == len(cells), column < self.kept[0] and WORD in kinds(cells)

        return max(self.labels, default=None, key=merit)

    def check(self, request: Request) -> None:
        table, grid, body = self.table, self.table.grid, self.table.body
        columns = [column for column in self.kept if not self.lines.blank[column]]
        short = grid.lengths[body] <= columns[-1]
        if short.any():
            at, full = int(short.argmax()), body[grid.widths[body].argmax()]
            rows = Lines(0, grid.numbers[body], table.last, short)
            advice = f"pass {rows.option(at, int(at > 0), skip=True)}" if at == 0 or short[at:].all() else "delete it"
            raise ValueError(
                f"{grid.where(body[at], grid.lengths[body[at]])} is missing: the row has {grid.lengths[body[at]]} "
                f"cell(s), but row {grid.numbers[full]} has {grid.widths[full]}. If it holds no gains, {advice}"
            )
        for column in columns[1:-1] if request.margins[1] == (None, None) else ():
            name = table.names[column]
            if name and not name[-1].isdigit() and (names_labels(name) or names_other_quantity(name)):
                raise ValueError(
                    f"column {column + 1} ({name!r}) stands among the gains, but by its name holds none; "
                    "delete it, or say where the gains are with --label-columns or --remark-columns"
                )
