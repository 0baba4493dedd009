"""A text file: decode it, check its size, and see whether it is JSON, a printout or a table."""

import codecs
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from hetofdm.io import limits
from hetofdm.io.containers.json_text import read_json
from hetofdm.io.containers.printed import as_table
from hetofdm.io.containers.splitting import split_lines
from hetofdm.io.containers.variables import Variables
from hetofdm.io.doubts import Doubt
from hetofdm.io.request import Request
from hetofdm.io.tables.grid import Grid

SizeCheck = Callable[[Grid, int, Request], None]  # of the first rows, and how many more there are

_MARKS = {(codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32", (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16"}
_TOUCHSTONE = r"(?im)^#(?=.*\b[kmg]?hz\b)(?=.*\b(db|ma|ri)\b)( *([kmg]?hz|[syzgh]|db|ma|ri|r +[\d.]+)\b)+\s*(!.*)?$"
_FILLED_LINE = re.compile(r"\n[ \t,;|]*+[^\n#%/]")
_FIRST_ROWS, _CHUNK = 256, 2**20


def encoding_of(head: bytes) -> str:
    encoding = next((name for marks, name in _MARKS.items() if head.startswith(marks)), "utf-8")
    if encoding == "utf-8" and head.count(0) > len(head) / 3:
        guess = "utf-16-le" if head[1:1024:2].count(0) > head[:1024:2].count(0) else "utf-16-be"
        return guess if head[:1024].decode(guess, "replace").isascii() else encoding
    return encoding


def _decode(path: Path, encoding: str | None, doubts: list[Doubt]) -> str:
    with path.open("rb") as stream:
        head = stream.read(4096)
    encoding = encoding or encoding_of(head)
    sample = head.decode(encoding, "replace")
    if len(re.findall("[\x00-\x08\x0e-\x19]", sample)) > max(2, len(sample) / 20):
        raise ValueError("it is neither text nor a workbook, .npy, .npz, NetCDF or .mat file")
    try:
        return path.read_text(encoding)
    except UnicodeError:
        # Digits are the same in every code page, so only labels can suffer, and the Chinese comma.
        doubts.append(Doubt(f"the file is not valid {encoding.upper()}, so labels may be garbled; give its --encoding"))
        legacy = "gb18030" if re.search(rb"\d\xa3\xac", head) else "cp1252"
        return path.read_text(legacy if encoding == "utf-8" else encoding, "replace")


def read_text(check: SizeCheck, most_cells: float, path: Path, request: Request) -> Grid | Variables:
    doubts: list[Doubt] = []
    text = _decode(path, request.encoding, doubts).replace("\ufeff", "").replace("\0", "").rstrip("\x1a")
    if request.header_rows is None and re.search(_TOUCHSTONE, text[:4096]):
        raise ValueError("it is a Touchstone file; save the transmission (S21) of each user as a row of a table")
    if re.match(r"\s*<(\?xml|!doctype|html|table|meta)\b", text[:4096], re.I):
        raise ValueError("it is HTML or XML; open it in a spreadsheet program, and save it as CSV or .xlsx")
    is_json = re.match(r"\s*[\[{]", text[:4096])
    limits.check_lines(0 if is_json else text.count("\n"))
    if text.count("\n") > limits.MAX_LENGTH["users"] and "[" not in text[:4096]:
        *first, _ = text[:_CHUNK].split("\n", _FIRST_ROWS + (request.header_rows or 0))
        rest = sum(1 for _ in _FILLED_LINE.finditer(text, sum(map(len, first)) + len(first) - 1))
        preview = None
        with suppress(ValueError):  # the whole file will tell
            preview = split_lines(dict(enumerate(first, start=1)), request)
        if preview:
            check(preview, rest, request)
    marks = max(map(text.count, ",;\t|"))
    cells = marks or sum(len(text[n : n + _CHUNK].split()) for n in range(0, len(text), _CHUNK))
    if cells > most_cells:
        raise ValueError(f"it has some {cells:,} cells, far more than are needed")
    limits.check_cells(cells)
    found = read_json(text) if is_json else None
    found = found or split_lines(dict(enumerate(as_table(text).split("\n"), start=1)), request)
    if isinstance(found, Grid):
        found.doubts[:0] = doubts
    return found
