"""What a cell holds. Numbers are read as people and programs spell them: complex, with decimal commas, with a unit."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from hetofdm.io.cells import shorten
from hetofdm.kernels.arrays import Array

# The kinds of cell. DECIBELS and QUANTITY are numbers with a unit, and MISSING stands in for a number, like NaN.
EMPTY, NUMBER, DECIBELS, QUANTITY, MISSING, WORD, JUNK = range(7)
UNIT = r"(?i:(?:dB[mW]?|m?W)(?:/[kMG]?Hz)?|[kMG]?(?:bps|bit/s|b/s))"
SPREADSHEET_ERROR = r"#[A-Z/0]+[!?]|#N/?[AV]\b|#{3,}"
_DAY = r"(?:\d{4}(?P<iso>[-./])\d\d?(?P=iso)\d\d?|\d\d?(?P<mark>[-./])\d\d?(?P=mark)\d\d).*"
_MONTH = "(?:Jan|Feb|M[aä]r|Mrz|Apr|Ma[iy]|Ju[nl]|Aug|Sep|O[ck]t|Nov|De[cz])"
DATE = re.compile(rf"{_DAY}|\d\d?[-. ]+{_MONTH}.*|{_MONTH}[-. ]+\d+", re.I)
_DIGITS = r"[-+\N{MINUS SIGN}]?(?:[.,]?\d[\d.,]*(?:e[-+]?\d+)?|inf)"
_KINDS = {
    DECIBELS: re.compile(rf"{_DIGITS}\s?dBm?", re.I),
    QUANTITY: re.compile(rf"{_DIGITS}\s?{UNIT}", re.I),
    # Addresses, times, dates and labels like "1:". A formula without a value is a word if it gives text or a total.
    WORD: re.compile(rf'\d+(\.\d+){{3}}(:\d+)?|\d\d?:\d\d.*|\[?\d+\]?[:)]|{_DAY}|=(SU[MB]|AVER|.*").*'),
    MISSING: re.compile(rf"[-+]?nan(\(ind\))?|n/?a|<na>|null|none|missing|{SPREADSHEET_ERROR}|=[^=]*", re.I),
    # A number that went wrong, like "1.2.3" or "[4", must not pass for a label.
    JUNK: re.compile(r"[-+(\[ ]*[.,]?\d[-+\d.,;:eij()\[\] \t]*\S?|\.\.+|…", re.I),
}
_GROUPED = {
    ".": re.compile(r"\0[-+]?[1-9]\d{0,2}(?:[,' ]\d{3})+(?=[.\0])"),
    ",": re.compile(r"\0(?!\d+(?:\.\d+){3}\0)[-+]?[1-9]\d{0,2}(?:[.' ]\d{3})+(?=[,\0])"),
}
# From Fortran's exponents and the imaginary units of MATLAB, Julia and Mathematica. float() would read 1_0 as ten.
_RESPELLINGS = {"\N{MINUS SIGN}": "-", "_": "?", "d+": "e+", "d-": "e-", " +": "+", "+ ": "+", " -": "-", "- ": "-"}
_RESPELLINGS |= {"+-": "-", "infinity": "inf", "im": "i", "i": "j", "*j": "j", "\0'": "\0", '\0="': "\0", '"\0': "\0"}
_RESPELLINGS |= {f"{times}10^": "e" for times in "x*\N{MULTIPLICATION SIGN}"} | {"*^": "e"}
_UNIT_AT_END = re.compile(rf"(?<=[\d.f]) ?{UNIT}(?=\0)")
_UNIT_ENDS = (*"bBwWsSzZ", "Bm", "bm", "BM")
_FRACTION = re.compile(r"(?<![\w.])\d+[.,]\d+(?:e[-+]?\d+)?(?![\w.]| ?[kMG]?Hz)", re.I)
_CHUNK = 2**14


def spell(cell: object) -> str:
    """A cell as text. A workbook's numbers stay floats until someone asks."""
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def _number(text: str) -> complex:
    try:
        return complex(text) if "j" in text else float(text)
    except ValueError:
        return np.nan


def parse(cells: Sequence[Any], decimal: str) -> Array:
    """The cells' values, or NaN. Many cells are respelled at once, which is ten times faster than one by one."""
    if len(cells) > _CHUNK:
        return np.concatenate([parse(cells[n : n + _CHUNK], decimal) for n in range(0, len(cells), _CHUNK)])
    if float in set(map(type, cells)):
        written = [n for n, cell in enumerate(cells) if not isinstance(cell, float)]
        parsed = parse([cells[n] for n in written], decimal)
        values = np.array([cell if isinstance(cell, float) else 0 for cell in cells], parsed.dtype)
        values[written] = parsed
        return values
    text = unicodedata.normalize("NFKC", "\0".join(["", *cells, ""])).lower()
    text = _UNIT_AT_END.sub("", text) if "b" in text or "w" in text else text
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
    values = parse(cells, ".")
    if not np.isnan(values).any():
        return values
    better, worse = sorted([values, parse(cells, ",")], key=lambda parsed: np.isnan(parsed).sum())
    return np.where(np.isnan(better), worse, better)


@lru_cache(2**12)
def _kind(cell: str) -> int:
    return next((kind for kind, pattern in _KINDS.items() if pattern.fullmatch(cell[:400])), WORD) if cell else EMPTY


def kinds(cells: Sequence[Any], values: Array | None = None) -> Array:
    """The kind of each cell, given its value if that is known."""
    unread = np.isnan(numbers(cells) if values is None else values).tolist()
    found = (
        _kind(str(cell)) if is_nan or (type(cell) is str and cell.endswith(_UNIT_ENDS)) else NUMBER
        for cell, is_nan in zip(cells, unread, strict=True)
    )
    return np.fromiter(found, np.int8, len(cells))


def count_values(cells: Sequence[str]) -> int:
    return int(np.isin(kinds(cells), (NUMBER, DECIBELS, MISSING)).sum())


def count_fractions(cells: Sequence[str]) -> int:
    """How many numbers with decimals the cells hold, also among words. A frequency is a label's due."""
    return len(_FRACTION.findall("\n".join(cells)))


def why_no_number(text: str) -> str:
    """What is wrong with a cell, to follow its place in a sentence."""
    shown = repr(shorten(text))
    if text.startswith("="):
        return f"is the formula {shown} without a value; save the file from a spreadsheet program"
    if DATE.fullmatch(text):
        return f"is {shown}: Excel made a date of it. Format the cells as numbers, and type or import them again"
    if text and not text.strip(".…"):
        return f"is {shown}, where a printout leaves values out; save the array itself"
    if kinds([text])[0] == NUMBER:
        return f"is {shown}, whose decimal mark differs from the other cells'"
    return f"is {shown}, which is not a number" if text else "is missing: the cell is empty, or absent"
