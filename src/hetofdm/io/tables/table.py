"""A grid in which every cell has a role: that of its row, or in a row of values that of its column."""

import re
from enum import IntEnum
from typing import Any

import numpy as np

from hetofdm.io.cells import shorten
from hetofdm.io.doubts import Doubt
from hetofdm.io.mask import format_mask
from hetofdm.io.request import MARGINS, Request
from hetofdm.io.tables.grid import Grid
from hetofdm.io.tables.numerals import DECIBELS, EMPTY, JUNK, NUMBER, QUANTITY, WORD
from hetofdm.io.tables.spacing import is_whole
from hetofdm.kernels.arrays import Array

ROWS, COLUMNS = 0, 1
SAMPLE = 64  # so many cells are enough to tell what kind they are


class Role(IntEnum):
    VALUE = 0
    LABEL = 1  # names the rows or the columns
    AXIS = 2  # numbers them
    TITLE = 3
    REMARK = 4  # a total, another quantity, or a note
    BLANK = 5


class Table:
    """A line is a row or a column. Each holds values until a rule gives it another role, and then the rule says why.

    Attributes:
        kinds: Those of the grid. A number with a unit is a NUMBER if it is in dB or `any_unit` is set, else a WORD.
        roles: Of the rows and of the columns.
        names: The label of each row and the name of each column, where the file has them.
        numbers: Of the rows and the columns as the file counts them. `last` is the last one that is filled.
        block_rows: The height of each matrix, if several stand one beneath the other.
    """

    def __init__(self, grid: Grid, request: Request, doubts: list[Doubt], *, any_unit: bool = False) -> None:
        self.grid, self.request, self.doubts, self.any_unit = grid, request, doubts, any_unit
        doubts += grid.doubts
        self.kinds = grid.kinds.copy()
        self.kinds[grid.kinds == DECIBELS], self.kinds[grid.kinds == QUANTITY] = NUMBER, NUMBER if any_unit else WORD
        self.roles = [np.where(grid.widths > 0, Role.VALUE, Role.BLANK), np.full(grid.cells.shape[1], Role.VALUE)]
        self.names: list[list[str]] = [[], []]
        self.numbers = [grid.numbers, np.arange(1, grid.cells.shape[1] + 1)]
        self.last = [grid.numbers[grid.widths > 0][-1], grid.widths.max()]
        self.block_rows: int | None = None
        self.skip_margins(ROWS)

    def skip_margins(self, axis: int) -> None:
        """Give their roles to the lines that the user has counted."""
        before, after = self.request.margin(axis, 0), self.request.margin(axis, 1)
        self.roles[axis][self.numbers[axis] <= (before or 0)] = (Role.TITLE, Role.LABEL)[axis]
        if after is not None:
            self.roles[axis][self.numbers[axis] > self.last[axis] - after] = Role.REMARK
        if not self.kept(axis).size:
            lines = f"{self.last[axis]} {('row', 'column')[axis]}(s)"
            raise ValueError(f"{' and '.join(MARGINS[axis])} leave none of its {lines}")

    def kept(self, axis: int) -> Array:
        """The lines that hold values."""
        return np.flatnonzero(self.roles[axis] == Role.VALUE)

    def inward(self, axis: int, end: int) -> Array:
        """The kept lines from the start (`end` 0) or the end (1), or none if the user has said where they begin."""
        return self.kept(axis)[:: -1 if end else 1][: None if self.request.margin(axis, end) is None else 0]

    def at(self, axis: int, line: int) -> tuple[Array, Array]:
        """The index of a line's cells among the values: a sample, from both ends."""
        across = self.kept(1 - axis)
        across = np.union1d(across[:SAMPLE], across[-SAMPLE:])
        return (across, np.array(line)) if axis else (np.array(line), across)

    def texts(self, axis: int, line: int) -> list[str]:
        return self.grid.texts(*self.at(axis, line))

    def name(self, axis: int, line: int) -> str:
        """A line's own name. Before the labels are known, a row's is its first cell if that is a word."""
        if self.names[axis] or axis == COLUMNS:
            return self.names[axis][line] if self.names[axis] else ""
        first = (self.kinds[line] != EMPTY).argmax()
        return str(self.grid.cells[line, first]) if self.kinds[line, first] == WORD else ""

    def called(self, axis: int, line: int) -> str:
        """Like "row 4 ('Total')"."""
        name = self.name(axis, line)
        return f"{('row', 'column')[axis]} {self.numbers[axis][line]}" + f" ({shorten(name)!r})" * bool(name)

    def option(self, axis: int, line: int, end: int, *, skip: bool) -> str:
        """The option that ends the values at this line, from their start (`end` 0) or their end (1)."""
        number = self.numbers[axis][line]
        return f"{MARGINS[axis][end]} {(max(self.last[axis] - number, 0) if end else number - 1) + skip}"

    def guess(self, axis: int, line: int, end: int, role: Role, cause: str, otherwise: str = "it holds gains") -> None:
        """Give an outer line a role that the file does not prove, and note both readings."""
        self.roles[axis][line] = role
        taken, other = (self.option(axis, line, end, skip=skip) for skip in (role != Role.VALUE, role == Role.VALUE))
        # A line that was kept before may be judged again, once more is known.
        self.doubts[:] = [doubt for doubt in self.doubts if doubt.taken not in (taken, other)]
        self.doubts.append(Doubt(cause, {otherwise: other}, taken))

    def skipping(self, axis: int, line: int) -> dict[str, str]:
        """The reading without this line, if it is an outer one and nothing in it looks like a gain."""
        kept, words = self.kept(axis), np.isin(self.kinds[self.at(axis, line)], (WORD, JUNK))
        if len(kept) < 2 or line not in kept[[0, -1]] or re.search(r"\d[.,e]-?\d", " ".join(self.texts(axis, line))):
            return {}
        beside = self.grid.values[self.at(axis, kept[len(kept) // 2 - (line != kept[0])])]
        if 2 * words.sum() < words.size and is_whole(beside[np.isfinite(beside)]):
            return {}
        return {f"{self.called(axis, line)} holds no gains": self.option(axis, line, int(line != kept[0]), skip=True)}

    def looks_like_labels(self, column: int) -> bool:
        values = self.grid.values[self.at(COLUMNS, column)].real
        in_order = (values[1:] >= values[:-1]).all() or (values[1:] <= values[:-1]).all()
        return bool(np.isnan(values).any() or is_whole(values) or in_order or 2 * len(set(values)) <= len(values))

    def read(self, columns: Any) -> Array:
        """The values of these columns. Cells that name dB as their unit must all do so, and be read so."""
        grid, rows = self.grid, self.kept(ROWS)
        values = grid.read(rows, columns, self.request.decimal)
        if not self.any_unit and DECIBELS in grid.kinds and DECIBELS in (kinds := grid.kinds[np.ix_(rows, columns)]):
            for row, column in np.argwhere((kinds == NUMBER) & np.isfinite(values))[:1]:
                raise ValueError(f"some cells are in dB, but {grid.where(rows[row], columns[column])} has no unit")
            if not self.request.gain_unit.endswith("db"):
                raise Doubt("its cells are in dB", {"they are gains": "--gain-unit db"})
        if QUANTITY in grid.kinds:
            values[self.kinds[np.ix_(rows, columns)] == WORD] = np.nan
        return values

    @property
    def caption(self) -> str:
        """The words around the values."""
        outside = np.flatnonzero(np.isin(self.roles[ROWS], (Role.TITLE, Role.LABEL)))[:SAMPLE]
        return "\n".join(
            [*self.grid.comments.values(), *(" ".join(self.grid.texts(r, slice(SAMPLE))) for r in outside)]
        )

    def skipped(self) -> list[str]:
        """The filled lines that hold no values, like "header rows 1-2"."""
        grid, rows = self.grid, self.kept(ROWS)
        others = np.flatnonzero((self.roles[ROWS] != Role.VALUE) & (grid.widths > 0))
        found = {
            "header row": grid.numbers[others[others < rows[-1]]],
            "footer row": grid.numbers[others[others > rows[-1]]],
            "column": np.flatnonzero((self.roles[COLUMNS] != Role.VALUE) & self.kinds[rows].any(axis=0)) + 1,
            "comment row": np.array(list(grid.comments)),
        }
        ranges = {kind + "s" * (n.size > 1): format_mask(np.bincount(n) > 0) for kind, n in found.items() if n.size}
        return [f"{kind} {shorten(text)}" for kind, text in ranges.items()] + [f"sheet {s}" for s in grid.other_sheets]
