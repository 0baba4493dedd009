"""The rows of a table, as the readers of text and workbooks hand them over."""

import re
from dataclasses import dataclass

from hetofdm.io.numerals import is_missing, is_value

# So many rows or cells are enough to tell what kind they are.
SAMPLE = 64


@dataclass(slots=True)
class Row:
    """A row's number in the file, its cells, and whether just its first cell was quoted, as R does."""

    number: int
    cells: list[str]
    quoted_label: bool = False

    @property
    def width(self) -> int:
        """The number of cells up to the last filled one."""
        return next((n for n in range(len(self.cells), 0, -1) if self.cells[n - 1]), 0)

    @property
    def first(self) -> str:
        return next(cell for cell in self.cells if cell)

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def is_comment(line: str) -> bool:
    if not line.startswith(("#", "%", "//", "```")):
        return False
    # Neither a spreadsheet's error value nor a column called "#" starts a comment.
    cell = re.match(r"(#[^\s,;]*)[,;\t]|(#[A-Z/0]+[!?]?)(?: |$)", line)
    return not (cell and (cell[1] == "#" or is_missing(cell[1] or cell[2])))


def is_word(cell: str) -> bool:
    """Whether `cell` is text, and not a number that went wrong, like "1.2.3", "[4" or "5 dB"."""
    mistyped = re.fullmatch(r"[-+(\[ ]*[.,]?\d[-+\d.,;:eij()\[\] \t]*(\S|dBm?)?", cell, re.I)
    return bool(cell) and not is_value(cell) and not mistyped
