"""What every reader hands over: an array whose shape is known before its values are loaded."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from hetofdm.arrays import Array
from hetofdm.io.cells import printable, shorten


@dataclass
class Source:
    """An array in a file, with its axes in the order that the file's author sees.

    Attributes:
        shape: Its shape.
        load: Reads the values. A cell that holds no number becomes NaN.
        dimensions: The file's own names of the axes, if it has any.
        labels: Reads the labels along an axis, or gives None.
        describe: For a table, where the cell at an index is and what is written in it.
        caption: Titles, headers and units, which may reveal that the values are in dB.
        rows_are_subcarriers: Whether a table's header suggests so.
        warnings: What the reader decided that the user should know.
    """

    shape: tuple[int, ...]
    load: Callable[[], Array]
    dimensions: tuple[str, ...] = ()
    labels: Callable[[int], Sequence[str] | None] = lambda axis: None
    describe: Callable[[tuple[int, ...]], tuple[str, str]] | None = None
    caption: str = ""
    rows_are_subcarriers: bool = False
    warnings: list[str] = field(default_factory=list)


def listing(names: Sequence[str]) -> str:
    shown = ", ".join(shorten(printable(name), 60) for name in names[:12])
    return shown + (", ..." if len(names) > 12 else "")


def choose_variable(shapes: Mapping[str, tuple[int, ...]], wanted: str | None, others: Sequence[str]) -> str:
    """The numeric array to read: the one that the user named, or the only one that is not a scalar."""
    if wanted in shapes:
        return str(wanted)
    arrays = [name for name, shape in shapes.items() if any(n > 1 for n in shape)] or list(shapes)
    if wanted is None and len(arrays) == 1:
        return arrays[0]
    found = listing([f"{name} ({' x '.join(map(str, shapes[name])) or 'scalar'})" for name in arrays])
    if wanted is None and arrays:
        raise ValueError(f"it holds several arrays; choose one with --variable: {found}")
    message = "it holds no numeric array" + ("" if wanted is None else f" named {wanted!r}")
    message += f"; it has {found}" if arrays else ""
    if others:
        message += f"; not readable as gains: {listing(others)}. Save the gains as a plain array of their own"
    raise ValueError(message)


def no_variable(wanted: str | None, kind: str) -> None:
    if wanted is not None:
        raise ValueError(f"--variable does not apply to {kind}, which holds one array")
