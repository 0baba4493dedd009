"""Text files: decode them, drop the comments, find the separator and split the lines into cells."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from hetofdm.io import limits
from hetofdm.io.numerals import is_number, is_value
from hetofdm.io.rows import Row, is_comment
from hetofdm.io.source import Source
from hetofdm.io.table import read_table

_SPACE = " "
_SEPARATORS = "\t;,|"
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
# A comment after a number that is a cell of its own, so that the label "user #1" survives.
_TRAILING_COMMENT = re.compile(r"((?:^|[,;\s])[-+(]?[\d.][-+\d.eEij)]*[,;]?)\s+(?:#|//|%\s*[^\W\d]).*")
# MATLAB displays a complex number as "1 + 2i".
_SPACED_COMPLEX = re.compile(r"(?<=\d) ([-+]) +(?=[\d.][-+\d.eE]*[ij])")


def _decode(content: bytes, warnings: list[str]) -> str:
    encoding = next((name for marks, name in _MARKS if content.startswith(marks)), "utf-8")
    head = content[:1024]
    if encoding == "utf-8" and head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
        if not content[:1024].decode(encoding, "replace").isascii():
            encoding = "utf-8"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        # Digits are the same in every code page, so only labels can suffer.
        text = content.decode("cp1252" if encoding == "utf-8" else encoding, "replace")
        warnings.append(f"the file is not valid {encoding.upper()}, so labels may show wrong letters")
    sample = text[:4096].rstrip("\x1a")
    if len(re.findall("[\x00-\x08\x0e-\x19]", sample)) > max(2, len(sample) / 20):
        raise ValueError("it is neither text nor an xlsx, .npy, .npz, NetCDF or .mat file")
    return text.replace("\ufeff", "").replace("\0", "").rstrip("\x1a")


def _reader(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == _SPACE:
        lines = (" ".join(_SPACED_COMPLEX.sub(r"\1", line).rstrip().rstrip(";").split()) for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _vote(line: str) -> tuple[str, int]:
    """The separator that turns most of `line` into numbers, and how many it yields."""

    def tally(separator: str) -> tuple[int, int]:
        cells = [cell.strip() for cell in next(_reader([line], separator))]
        numbers = sum(map(is_value, cells))
        return numbers if len(cells) > 1 else 0, sum(map(bool, cells)) - numbers

    tallies = {separator: tally(separator) for separator in _SEPARATORS if separator in line}
    best = max(tallies, key=lambda s: tallies[s][0] / (sum(tallies[s]) or 1), default=None)
    numbers, others = tally(_SPACE)
    # Spaces are the last resort: labels hold them, and they would hide an empty cell.
    if best is None or (others < tallies[best][1] and numbers >= max(tallies[best][0], 1)):
        return _SPACE, numbers
    return best, tallies[best][0]


def _find_separator(lines: list[str]) -> str:
    votes: Counter[str] = Counter()
    for line in lines[-20:]:
        separator, numbers = _vote(line[:2000])
        votes[separator] += 2 * numbers + (separator != _SPACE)
    separator, weight = votes.most_common(1)[0]
    return separator if weight else ","


def _check_cell_count(text: str, separator: str) -> None:
    if separator != _SPACE:
        limits.check_cells(text.count(separator))
    elif len(text) > 2 * limits.MAX_TABLE_CELLS:
        for count, _ in enumerate(re.finditer(r"\S+", text)):
            limits.check_cells(count)


def _split(lines: dict[int, str], separator: str) -> list[Row]:
    rows = []
    numbers = list(lines)
    reader = _reader(lines.values(), separator)
    start = 0
    try:
        for cells in reader:
            line = lines[numbers[start]].strip()
            quoted = line.startswith('"') and not line.rstrip(separator).endswith('"')
            rows.append(Row(numbers[start], [cell.strip() for cell in cells], quoted))
            start = reader.line_num  # type: ignore[attr-defined]
    except csv.Error:
        raise ValueError(f"row {numbers[start]} has an unclosed quote or an overlong cell") from None
    return rows


def read_text(content: bytes) -> Source:
    warnings: list[str] = []
    text = _decode(content, warnings)
    limits.check_lines(max(text.count("\n"), text.count("\r")))
    if text.startswith("# Created by Octave") and (text.count("# name:") > 1 or "# ndims:" in text):
        raise ValueError("it is in Octave's text format; save it with `save -v7`")

    lines: dict[int, str] = {}
    comments: dict[int, str] = {}
    separator = None
    for number, line in enumerate(io.StringIO(text, newline=None), start=1):
        stripped = line.strip()
        if not lines and (declared := re.fullmatch(r'"?sep=(.)"?\s*', line, re.I)):
            separator = declared[1]
        elif is_comment(stripped):
            comments[number] = stripped
        elif stripped:
            may_have_comment = '"' not in line and any(mark in line for mark in ("#", "%", "//"))
            lines[number] = _TRAILING_COMMENT.sub(r"\1", line) if may_have_comment else line
    if not lines:
        raise ValueError("it holds only comments (lines that start with #, % or //)" if comments else "it is empty")

    separator = separator or _find_separator(list(lines.values()))
    _check_cell_count(text, separator)
    rows = _split(lines, separator)
    source = read_table(rows, semicolons=separator == ";")
    for number, comment in comments.items():
        cells = comment.split(None if separator == _SPACE else separator, len(rows[-1].cells))
        if len(cells) == len(rows[-1].cells) > 1 and all(map(is_number, cells[1:])):
            warnings.append(f"row {number} is skipped as a comment; if it holds gains, quote its first cell")
            break
    source.warnings[:0] = warnings
    return source
