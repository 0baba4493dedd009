"""Numbers as people and programs spell them: complex, with decimal commas, with grouped digits."""

import re
import unicodedata
from collections.abc import Callable, Sequence

import numpy as np

from hetofdm.arrays import Array

_REAL = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_NUMBER = re.compile(rf"[-+]?(?:{_REAL}|inf|infinity)")
_COMPLEX = re.compile(rf"(?:[-+]?{_REAL}[-+](?:{_REAL})?|[-+]?{_REAL})j")
_MISSING = re.compile(r"[-+]?nan(\(ind\))?|n/?a|<na>|null|none|missing|#[a-z/0]+[!?]|#n/a|#{3,}", re.I)
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:[,' ]\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:[.' ]\d{3})+(?:,\d*)?"),
}
_LONGEST = 400  # a double written out in full; longer cells would only slow the patterns down


def parse_number(cell: str, decimal: str = ".") -> float | complex | None:
    """The number in `cell`, given its decimal mark, or None."""
    if len(cell) > _LONGEST:
        return None
    text = unicodedata.normalize("NFKC", cell).replace("\N{MINUS SIGN}", "-").strip().lower()
    if _GROUPED[decimal].fullmatch(text):
        text = "".join(char for char in text if char.isdigit() or char in "+-" + decimal)
    if decimal == ",":
        if "." in text:
            return None
        text = text.replace(",", ".")
    text = re.sub(r"(?<=[\d.])d(?=[-+]\d)", "e", text)  # Fortran's exponent
    if _NUMBER.fullmatch(text):
        return float(text)
    if text.startswith("(") and text.endswith(")"):
        text = text[1:-1].strip()
    text = re.sub(r" ?([-+]) ?", r"\1", text).replace("+-", "-")
    text = re.sub(r"\*?(?:im|i|j)$", "j", text)
    return complex(text) if _COMPLEX.fullmatch(text) else None


def is_number(cell: str) -> bool:
    return parse_number(cell) is not None or parse_number(cell, ",") is not None


def is_value(cell: str) -> bool:
    """Whether `cell` is a number or stands in for one, like NaN or #DIV/0!."""
    return is_number(cell) or is_missing(cell)


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell) is not None


def is_whole(cell: str) -> bool:
    return re.fullmatch(r"-?\d{1,18}", cell) is not None


def _decimal_mark(block: Sequence[Sequence[str]], semicolons: bool, where: Callable[[int, int], str]) -> str:
    """The decimal mark of a whole table, from the cells that can be read in one way only."""
    if not any("," in cell for cells in block for cell in cells):
        return "."
    proof: dict[str, str] = {}
    doubt: dict[str, str] = {}
    for row, cells in enumerate(block):
        for column, cell in enumerate(cells):
            if "." not in cell and ("," not in cell or "," in proof):
                continue
            marks = [mark for mark in ".," if parse_number(cell, mark) is not None]
            found, mark = (proof, marks[0]) if len(marks) == 1 else (doubt, "," if "," in cell else ".")
            if marks and mark not in found:
                found[mark] = f"{cell!r} in {where(row, column)}"
    if len(proof) == 2:
        raise ValueError(f"{proof['.']} has a decimal point, but {proof[',']} a decimal comma; use one kind")
    decimal = next(iter(proof), "," if semicolons else None)
    unclear = doubt.get("." if decimal == "," else ",") if decimal != "." else None
    if unclear:
        raise ValueError(
            f"{unclear} is ambiguous: its mark may be decimal or separate thousands. "
            "Save the numbers with decimal points and without thousands separators"
        )
    return decimal or "."


def parse_block(block: Sequence[Sequence[str]], semicolons: bool, where: Callable[[int, int], str]) -> Array:
    """The cells as a real or complex matrix, with NaN where a cell holds no number."""
    decimal = _decimal_mark(block, semicolons, where)

    def parse_row(cells: Sequence[str]) -> Array:
        if "_" not in "".join(cells):  # float() would read 1_0 as ten
            try:
                plain = cells if decimal == "." else [c.replace(".", "_.").replace(",", ".") for c in cells]
                return np.array([float(cell) for cell in plain])
            except ValueError:
                pass
        numbers = (parse_number(cell, decimal) for cell in cells)
        return np.array([np.nan if number is None else number for number in numbers])

    return np.array([parse_row(cells) for cells in block])
