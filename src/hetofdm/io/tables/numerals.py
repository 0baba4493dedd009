"""Numbers as people and programs spell them: complex, with decimal commas, with grouped digits."""

import re
import unicodedata
from collections.abc import Callable, Sequence

import numpy as np

from hetofdm.kernels.arrays import Array

NUMBER, MISSING, WORD, JUNK = "number", "missing", "word", "junk"
_KINDS = {
    WORD: re.compile(r"\d{1,3}(\.\d{1,3}){3}(:\d+)?|(\d{4}([-./])\d\d?\4\d\d?|\d\d?([-./])\d\d?\5\d\d|\d\d?:\d\d).*"),
    MISSING: re.compile(r"[-+]?nan(\(ind\))?|n/?a|<na>|null|none|missing|#[a-z/0]+[!?]|#n/a|#{3,}", re.I),
    # A number that went wrong, like "1.2.3", "[4" or "5 dB", must not pass for a label.
    JUNK: re.compile(r"[-+(\[ ]*[.,]?\d[-+\d.,;:eij()\[\] \t]*(\S|dBm?)?", re.I),
}
_GROUPED = {
    ".": re.compile(r"\0[-+]?[1-9]\d{0,2}(?:[,' ]\d{3})+(?=[.\0])"),
    ",": re.compile(r"\0[-+]?[1-9]\d{0,2}(?:[.' ]\d{3})+(?=[,\0])"),
}
# From Fortran's exponents and the imaginary units of MATLAB, Julia and Mathematica. float() would read 1_0 as ten.
_RESPELLINGS = {"\N{MINUS SIGN}": "-", "_": "?", "d+": "e+", "d-": "e-", " +": "+", "+ ": "+", " -": "-", "- ": "-"}
_RESPELLINGS |= {
    "+-": "-",
    "infinity": "inf",
    "im": "i",
    "i": "j",
    "*j": "j",
}
_CHUNK = 2**14


def spell(cell: object) -> str:
    """A cell as text. A workbook's numbers stay floats until someone asks."""
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def _number(text: str) -> complex:
    try:
        return complex(text) if "j" in text else float(text)
    except ValueError:
        return np.nan


def _parse(cells: Sequence[object], decimal: str) -> Array:
    """Cells are respelled all at once, which is ten times faster than one by one."""
    types = set(map(type, cells))
    if types == {float}:
        return np.array(cells, float)
    if float in types:
        written = [n for n, cell in enumerate(cells) if not isinstance(cell, float)]
        parsed = _parse([cells[n] for n in written], decimal)
        values = np.array([cell if isinstance(cell, float) else 0 for cell in cells], parsed.dtype)
        values[written] = parsed
        return values
    text = unicodedata.normalize("NFKC", "\0".join(["", *map(str, cells), ""])).lower()
    for old, new in _RESPELLINGS.items():
        while all(char in text for char in old) and old in text:  # single characters are found much faster
            text = text.replace(old, new)
    text = _GROUPED[decimal].sub(lambda match: re.sub("[,.' ]", "", match[0]), text.replace("jnf", "inf"))
    if decimal == ",":
        text = text.replace(".", "?").replace(",", ".")
    elif "," in text:  # (re,im), as C++ and Octave write it
        text = re.sub(r"\(([^,\0]+), ?\+?([^,\0]+)\)", r"\1+\2j", text).replace("+-", "-")
    return np.array([_number(cell) for cell in re.sub(r"j(?<![\d.]j)", "?", text).split("\0")[1:-1]])


def numbers(cells: Sequence[str]) -> Array:
    """The cells' values under either decimal mark, or NaN. That is enough to tell a header or a label from gains."""
    values = _parse(cells, ".")
    if not np.isnan(values).any():
        return values
    better, worse = sorted([values, _parse(cells, ",")], key=lambda parsed: np.isnan(parsed).sum())
    return np.where(np.isnan(better), worse, better)


def kinds(cells: Sequence[str]) -> list[str]:
    """For each cell NUMBER, MISSING (like NaN or #DIV/0!), WORD (addresses and dates too), JUNK, or "" if empty."""
    return [
        NUMBER
        if is_number and not _KINDS[WORD].fullmatch(cell)
        else cell and next((kind for kind, pattern in _KINDS.items() if pattern.fullmatch(cell[:400])), WORD)
        for cell, is_number in zip(cells, ~np.isnan(numbers(cells)), strict=True)
    ]


def count_values(cells: Sequence[str]) -> int:
    return sum(kind in (NUMBER, MISSING) for kind in kinds(cells))


def parse_block(block: Array, decimal: str | None, semicolons: bool, where: Callable[[int, int], str]) -> Array:
    """The cells as a real or complex matrix, with NaN for no number. Unambiguous cells settle the decimal mark."""
    cells = block.ravel().tolist()

    def parse(mark: str) -> Array:
        return np.concatenate([_parse(cells[n : n + _CHUNK], mark) for n in range(0, len(cells), _CHUNK)])

    def first(found: Array) -> str:
        return f"{cells[found.argmax()]!r} in {where(*divmod(int(found.argmax()), block.shape[1]))}"

    if decimal or not any("," in cell for cell in cells if isinstance(cell, str)):
        return parse(decimal or ".").reshape(block.shape)
    point, comma = parse("."), parse(",")
    by_point, by_comma = np.isnan(comma) > np.isnan(point), np.isnan(point) > np.isnan(comma)
    if by_point.any() and by_comma.any():
        raise ValueError(f"{first(by_point)} has a decimal point, but {first(by_comma)} a decimal comma; use one kind")
    has_commas = by_comma.any() or semicolons
    # Beside decimal commas, 1,234 is clear, but 1.234 may still come from another program.
    unclear = (point != comma) & (abs(comma) > abs(point) if has_commas else abs(point) > abs(comma))
    if unclear.any() and not by_point.any():
        raise ValueError(
            f"{first(unclear)} is ambiguous: its mark may be decimal or separate thousands. "
            "Name the decimal mark with --decimal point or --decimal comma"
        )
    return (point if by_point.any() else comma).reshape(block.shape)
