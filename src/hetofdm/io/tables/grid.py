"""A table's cells, as the readers of text and workbooks hand them over."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hetofdm.io import limits
from hetofdm.io.tables.numerals import MISSING, kinds, parse_block, spell
from hetofdm.kernels.arrays import Array

# So many rows or cells are enough to tell what kind they are.
SAMPLE = 64


@dataclass
class Grid:
    """Rows of cells, which are text or floats.

    Attributes:
        rows: The cells of each row, under its number in the file.
        comments: The comment lines, without their marks, under their numbers.
        quoted: Whether just the first cell of the last row was quoted, as R does with labels.
    """

    rows: dict[int, list[Any]]
    comments: dict[int, str] = field(default_factory=dict)
    separator: str = ""
    quoted: bool = False

    def __post_init__(self) -> None:
        self.numbers = np.array(list(self.rows), int)
        self.lengths = np.array([len(cells) for cells in self.rows.values()], int)
        width = int(self.lengths.max(initial=1))
        limits.check_cells(len(self.rows) * width)
        for cells in self.rows.values():
            cells += [""] * (width - len(cells))
        self.cells = np.array(list(self.rows.values()), object)
        self.filled = self.cells != ""
        if not self.filled.any():
            comments = "it holds only comments (lines that start with #, % or //); quote a label that starts so"
            raise ValueError(comments if self.comments else "it is empty")
        self.widths = (self.filled * np.arange(1, width + 1)).max(axis=1)  # up to the last filled cell

    def texts(self, rows: Any, columns: Any) -> list[str]:
        return [spell(cell) for cell in self.cells[rows, columns]]

    def sample(self, row: int) -> list[str]:
        return self.texts(row, np.flatnonzero(self.filled[row])[:SAMPLE])

    def where(self, row: int, column: int) -> str:
        return f"row {self.numbers[row]}, column {column + 1}"

    def parse(self, rows: Array, columns: Sequence[int], decimal: str | None) -> Array:
        block = self.cells[np.ix_(rows, np.array(columns))]
        return parse_block(block, decimal, self.separator == ";", lambda r, c: self.where(rows[r], columns[c]))


def comment_in(line: str) -> str | None:
    """The text of a comment line. Neither a spreadsheet's error value nor a column called "#" starts one."""
    if not line.startswith(("#", "%", "//", "```")):
        return None
    cell = re.match(r"(#[^\s,;]*)[,;\t]|(#[A-Z/0]+[!?]?)(?: |$)", line)
    return None if cell and (cell[1] == "#" or kinds([cell[1] or cell[2]]) == [MISSING]) else line.lstrip("#%/` ")
