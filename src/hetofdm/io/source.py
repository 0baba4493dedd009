"""What every reader is told, and what it hands over: an array whose shape is known before its values are loaded."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from hetofdm.io.cells import printable, shorten
from hetofdm.io.mask import format_mask
from hetofdm.kernels.arrays import Array

# The option that says how many rows (axis 0) or columns (axis 1) at the start and at the end hold no gains.
MARGIN_OPTIONS = (("--header-rows", "--footer-rows"), ("--label-columns", "--remark-columns"))


@dataclass(frozen=True)
class Request:
    """The user's word on how a file is laid out; see `read_channels`. None leaves a choice to the reader."""

    variable: str | None = None
    axes: str | None = None
    transpose: bool = False
    mask: str | None = None
    margins: tuple[tuple[int | None, int | None], ...] = ((None, None), (None, None))  # as MARGIN_OPTIONS
    layout: str | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None


@dataclass(frozen=True)
class Lines:
    """The rows (axis 0) or the columns (axis 1) of a matrix, as they stand in the file.

    Attributes:
        numbers: Their numbers in the file, from 1.
        last: The number of the file's last row or column that holds anything.
        blank: Which of them are empty, and have no label either.
    """

    axis: int
    numbers: Array
    last: int
    blank: Array

    @classmethod
    def all_of(cls, axis: int, length: int) -> Self:
        return cls(axis, np.arange(1, length + 1), length, np.zeros(length, bool))

    def name(self, position: int) -> str:
        return f"{('row', 'column')[self.axis]} {self.numbers[position]}"

    def option(self, position: int, end: int, *, skip: bool) -> str:
        """The option that ends the gains at this line, from their start (`end` 0) or their end (1)."""
        outside = max(self.last - self.numbers[position], 0) if end else self.numbers[position] - 1
        return f"{MARGIN_OPTIONS[self.axis][end]} {outside + skip}"


@dataclass
class Source:
    """An array in a file, with its axes in the order that the file's author sees.

    Attributes:
        shape: Its shape.
        load: Reads the values. A cell that holds no number becomes NaN.
        dimensions: The file's own names of the axes, if it has any.
        labels: Reads the labels along an axis, or gives None.
        describe: For a table, where the cell at an index is and what is written in it.
        lines: For a wide table, its rows and columns.
        variable: The name of the array, sheet or column.
        caption: Titles, comments, headers and units, which may reveal the unit or the orientation.
        skipped: What else the file holds.
        warnings: What the reader decided that the user should know.
    """

    shape: tuple[int, ...]
    load: Callable[[], Array]
    dimensions: tuple[str, ...] = ()
    labels: Callable[[int], Sequence[str] | None] = lambda axis: None
    describe: Callable[[tuple[int, ...]], tuple[str, str]] | None = None
    lines: tuple[Lines, ...] = ()
    variable: str = ""
    caption: str = ""
    skipped: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def name_lines(kind: str, numbers: Array) -> str:
    """Like "row 1" or "columns 1-2,7"."""
    return f"{kind}{'s' * (len(numbers) > 1)} {shorten(format_mask(np.bincount(numbers) > 0))}"


def listing(names: Sequence[str]) -> str:
    shown = ", ".join(shorten(printable(name), 60) for name in names[:12])
    return shown + (", ..." if len(names) > 12 else "")


def no_variable(wanted: str | None, kind: str) -> None:
    if wanted is not None:
        raise ValueError(f"--variable does not apply to {kind}, which holds one array")
