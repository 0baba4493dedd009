"""An array in a file, whose shape is known before its values are loaded."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from hetofdm.io.cells import printable, shorten
from hetofdm.kernels.arrays import Array


@dataclass
class Source:
    """An array in a file, with its axes in the order that the file's author sees.

    Attributes:
        load: Reads the values. A cell that holds no number becomes NaN.
        dimensions: The file's own names of the axes, if it has any.
        labels: Reads the labels along an axis, or gives None.
        describe: For a table, where the cell at an index is, what is written in it, and readings that skip it.
        variable: The name of the array, sheet or column.
        caption: Titles, comments, headers and units, which may reveal the unit or the orientation.
        skipped: What else the file holds.
    """

    shape: tuple[int, ...]
    load: Callable[[], Array]
    dimensions: tuple[str, ...] = ()
    labels: Callable[[int], Sequence[str] | None] = lambda axis: None
    describe: Callable[[tuple[int, ...]], tuple[str, str, dict[str, str]]] | None = None
    variable: str = ""
    caption: str = ""
    skipped: list[str] = field(default_factory=list)


def listing(names: Sequence[str]) -> str:
    shown = ", ".join(shorten(printable(name), 60) for name in names[:12])
    return shown + (", ..." if len(names) > 12 else "")
