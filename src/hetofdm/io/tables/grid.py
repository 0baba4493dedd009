"""The cells of a file, whatever its container: what each says, and the number that it stands for."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from hetofdm.io import limits
from hetofdm.io.doubts import Doubt
from hetofdm.io.tables.numerals import EMPTY, MISSING, NUMBER, kinds, parse, spell
from hetofdm.kernels.arrays import Array


class Grid:
    """Rows of cells, which are text or floats, under their numbers in the file; or a matrix of numbers.

    Attributes:
        comments: The comment lines, without their marks, under their numbers.
        values: Each cell's number under either decimal mark, or NaN.
        lengths: How many cells each row has. Its width ends with the last one that is filled.
        quoted: Whether just the first cell of the last row was quoted, as R does with labels.
        sheet: Of a workbook, whose `other_sheets` are skipped.
        doubts: What was guessed on the way from the file to the cells.
    """

    def __init__(self, rows: Mapping[int, Sequence[Any]] | Array, comments: Mapping[int, str] | None = None) -> None:
        self.comments, self.doubts = dict(comments or {}), list[Doubt]()
        self.separator, self.quoted, self.sheet, self.other_sheets = "", False, "", list[str]()
        self.is_written = not isinstance(rows, np.ndarray)
        if isinstance(rows, np.ndarray):
            self.cells = self.values = self._by_point = rows
            self.kinds = np.where(np.isnan(rows), np.int8(MISSING), np.int8(NUMBER))
            self.numbers, self._has_commas = np.arange(1, len(rows) + 1), False
            self.lengths = self.widths = np.full(len(rows), rows.shape[1])
            return
        self.numbers, self.lengths = np.array(list(rows), int), np.array(list(map(len, rows.values())), int)
        width = int(self.lengths.max(initial=1))
        limits.check_cells(len(rows) * width)
        flat = [cell for cells in rows.values() for cell in (*cells, *[""] * (width - len(cells)))]
        self.cells = np.array(flat, object).reshape(-1, width)
        self.values = self._by_point = parse(flat, ".").reshape(-1, width)
        self._has_commas = any("," in cell for cell in flat if type(cell) is str)
        if self._has_commas:
            worse, better = sorted([self._by_comma, self._by_point], key=lambda values: -np.isnan(values).sum())
            self.values = np.where(np.isnan(better), worse, better)
        self.kinds = kinds(flat, self.values.ravel()).reshape(-1, width)
        if not (filled := self.kinds != EMPTY).any():
            only = "it holds only comments (lines that start with #, % or //); quote a label that starts so"
            raise ValueError(only if self.comments else "it is empty")
        self.widths = np.where(filled.any(axis=1), width - filled[:, ::-1].argmax(axis=1), 0)

    @cached_property
    def _by_comma(self) -> Array:
        return parse(self.cells.ravel().tolist(), ",").reshape(self.cells.shape) if self.is_written else self.cells

    def texts(self, rows: Any, columns: Any) -> list[str]:
        return [spell(cell) for cell in self.cells[rows, columns]]

    def where(self, row: int, column: int) -> str:
        return f"row {self.numbers[row]}, column {column + 1}"

    def turned(self, rows: Array) -> "Grid":
        """These rows as columns. Messages still point into the file."""
        turned = Grid(dict(enumerate(self.cells[rows].T.tolist(), start=1)))
        turned.separator = self.separator
        turned.where = lambda row, column: self.where(rows[column], row)  # type: ignore[method-assign]
        return turned

    def read(self, rows: Any, columns: Any, decimal: str | None = None) -> Array:
        """These cells as a real or complex matrix, with NaN for no number. Clear ones settle the decimal mark."""
        block = np.ix_(rows, columns)
        values = (self._by_comma if decimal in ("comma", ",") else self._by_point)[block]
        if self._has_commas and not decimal:
            values = self._by_their_mark(values, self._by_comma[block], rows, columns)
        is_real = self.is_written and np.isrealobj(parse(self.texts(rows[0], columns[:1]), "."))
        return values.real if is_real and not values.imag.any() else values

    def _by_their_mark(self, point: Array, comma: Array, rows: Any, columns: Any) -> Array:
        def first(found: Array) -> str:
            row, column = np.argwhere(found)[0]
            return f"{self.cells[rows[row], columns[column]]!r} in {self.where(rows[row], columns[column])}"

        by_point, by_comma = np.isnan(comma) > np.isnan(point), np.isnan(point) > np.isnan(comma)
        if by_point.any() and by_comma.any():
            raise ValueError(f"{first(by_point)} has a decimal point, but {first(by_comma)} a decimal comma; use one")
        # Beside decimal commas, 1,234 is clear, but 1.234 may still come from another program.
        unclear = abs(comma) > abs(point) if by_comma.any() or self.separator == ";" else abs(point) > abs(comma)
        if unclear.any() and not by_point.any() and any("," in str(c) for c in self.cells[np.ix_(rows, columns)].flat):
            cause = f"{first(unclear)} is ambiguous: its mark may be decimal or separate thousands"
            raise Doubt(cause, {f"the decimal mark is a {mark}": f"--decimal {mark}" for mark in ("point", "comma")})
        return point if by_point.any() or unclear.any() else comma
