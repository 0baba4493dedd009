"""Text files: decode them, set the comments aside, find the separator and split the lines into cells."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from typing import IO, Any, BinaryIO

from hetofdm.io import limits
from hetofdm.io.axes import check_size
from hetofdm.io.names import names_labels
from hetofdm.io.source import Request, Source
from hetofdm.io.tables import read_table
from hetofdm.io.tables.grid import Grid, comment_in
from hetofdm.io.tables.headers import Table
from hetofdm.io.tables.long import possible_keys
from hetofdm.io.tables.numerals import NUMBER, count_values, kinds

_SPACE = " "
_MARKS = {(codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32", (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16"}
# A comment after a number that is a cell of its own, so that the label "user #1" survives.
_TRAILING_COMMENT = re.compile(r"((?:^|[,;\s])[-+(]?[\d.][-+\d.eEij)]*[,;]?)\s+(?:#|//|%\s*[^\W\d]).*")
# MATLAB displays a complex number as "1 + 2i", and NumPy pads one like "( 1+ 2j)".
_SPACED_COMPLEX = re.compile(r" (?<=\d )([-+]) +(?=[\d.][-+\d.eE]*[ij])")
_PADDED_COMPLEX = re.compile(r"\([^()]*j\)")
_DECIMAL_COMMA = re.compile(r"-?\d+,(?:(0\d+|\d{3,}|\d+[eE][-+]\d+)|\d+)\s*")  # the group is unlike a second gain
_PREVIEW = 256  # lines that show the layout of a file too long to be read in vain
_NOT_GAINS = {
    r"(?im)^#(?=.*\b[kmg]?hz\b)(?=.*\b(db|ma|ri)\b)( *([kmg]?hz|[syzgh]|db|ma|ri|r +[\d.]+)\b)+\s*(!.*)?$": (
        "it is a Touchstone file of network parameters; save the transmission (S21) of each user as a row of a table"
    ),
    r"(?m)^[^#%/\n]*\[ *-?\d[-+\d.e]*([ ,]+-?\d[-+\d.e]*){2}": (
        "it holds lists in brackets, as a CSI log or a printed array does; save a table with a gain in each cell"
    ),
}


def _encoding(head: bytes) -> str:
    encoding = next((name for marks, name in _MARKS.items() if head.startswith(marks)), "utf-8")
    if encoding == "utf-8" and head.count(0) > len(head) / 3:
        guess = "utf-16-le" if head[1:1024:2].count(0) > head[:1024:2].count(0) else "utf-16-be"
        return guess if head[:1024].decode(guess, "replace").isascii() else encoding
    return encoding


def _reader(lines: Iterable[str], separator: str) -> Any:
    if separator == _SPACE:
        lines = (_PADDED_COMPLEX.sub(lambda m: m[0].replace(" ", ""), line) if "( " in line else line for line in lines)
        lines = (" ".join(_SPACED_COMPLEX.sub(r"\1", line).rstrip().rstrip(";").split()) for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _vote(line: str) -> tuple[str, int]:
    """The separator that turns most of `line` into numbers, and how many it yields."""

    def tally(separator: str) -> tuple[int, int]:
        cells = [cell.strip() for cell in next(_reader([line], separator), [])]
        values = count_values(cells)
        unsplit = sum(map("".join(cells).count, "\t;|"))  # as when "a;b;2,5" is split at its comma
        return values if len(cells) > 1 else 0, sum(map(bool, cells)) - values + unsplit

    tallies = {separator: tally(separator) for separator in "\t;,|" if separator in line}
    best = max(tallies, key=lambda s: tallies[s][0] / (sum(tallies[s]) or 1), default=None)
    values, others = tally(_SPACE)
    # Spaces are the last resort: labels hold them, and they would hide an empty cell.
    if best is None or (others < tallies[best][1] and values >= max(tallies[best][0], 1)):
        return _SPACE, values
    return best, tallies[best][0]


def _grid(text: Iterable[str], request: Request, warnings: list[str]) -> Grid:
    lines: dict[int, str] = {}
    comments: dict[int, str] = {}
    separator = request.separator
    for number, line in enumerate(text, start=1):
        line = line.replace("\ufeff", "").replace("\0", "").rstrip("\x1a")
        if not lines and (declared := re.fullmatch(r'"?sep=(.)"?\s*', line, re.I)):
            separator = separator or declared[1]
        elif (comment := comment_in(line.strip())) is not None:
            comments[number] = comment
        elif line.strip() or "\t" in line:
            may_have_comment = '"' not in line and ("#" in line or "%" in line or "//" in line)
            lines[number] = _TRAILING_COMMENT.sub(r"\1", line) if may_have_comment else line
    votes = Counter({",": 0})
    for line in islice(filter(str.strip, reversed(lines.values())), 20):
        candidate, values = _vote(line[:2000])
        votes[candidate] += 2 * values + (candidate != _SPACE)
    separator = separator or votes.most_common(1)[0][0]
    limits.check_cells(
        sum(len(line.split()) if separator == _SPACE else line.count(separator) for line in lines.values())
    )

    rows, numbers, start = {}, list(lines), 0
    reader = _reader(lines.values(), separator)
    try:
        for cells in reader:
            rows[numbers[start]], start = list(map(str.strip, cells)), reader.line_num
    except csv.Error:
        raise ValueError(f"row {numbers[start]} has an unclosed quote or an overlong cell") from None
    tail = [_DECIMAL_COMMA.fullmatch(line) for line in islice(lines.values(), 1, _PREVIEW)]
    if separator == "," != request.separator and all(tail) and any(match and match[1] for match in tail):
        warnings.append("the file is read as two columns; if it is one with decimal commas, pass --separator ';'")
    last = lines[numbers[-1]].strip() if lines else ""
    for number, comment in comments.items() if lines else ():
        cells = next(_reader([comment], separator), [])
        is_like_rows = len(cells) == len(next(reversed(rows.values()))) > 1 and set(kinds(cells[1:])) == {NUMBER}
        if is_like_rows and number > (request.margins[0][0] or 0) and not names_labels(cells[0]):
            warnings.append(f"row {number} is skipped as a comment; if it holds gains, quote its first cell")
            break
    return Grid(rows, comments, separator, last.startswith('"') and not last.rstrip(separator).endswith('"'))


def _check_length(stream: IO[str], request: Request) -> None:
    """Refuse a table with too many rows from its first lines and a count of the others."""
    head = list(islice(stream, _PREVIEW + (request.margins[0][0] or 0)))
    starts = Counter(line.lstrip(" \t,;|")[:1] for line in stream)
    limits.check_lines(len(head) + starts.total())
    rest = sum(count for start, count in starts.items() if start not in "\n#%/")
    if rest > limits.MAX_LENGTH["users"]:
        try:
            grid = _grid(head, request, [])
            if request.layout != "wide" and len(possible_keys(Table(grid, request), request)) > 1:
                return
            preview = read_table(grid, request)
        except ValueError:
            return  # the whole file will tell
        check_size(replace(preview, shape=(preview.shape[0] + rest, preview.shape[1])), request)


def read_text(content: BinaryIO, request: Request) -> Source:
    head = content.read(4096)
    content.seek(0)
    encoding = request.encoding or _encoding(head)
    sample = head.decode(encoding, "replace").replace("\r", "\n").rstrip("\x1a")
    if len(re.findall("[\x00-\x08\x0e-\x19]", sample)) > max(2, len(sample) / 20):
        raise ValueError("it is neither text nor an xlsx, .npy, .npz, NetCDF or .mat file")
    for pattern, advice in _NOT_GAINS.items():
        if request.margins[0][0] is None and re.search(pattern, sample):
            raise ValueError(advice)

    warnings: list[str] = []
    with io.TextIOWrapper(content, encoding) as stream:
        try:
            _check_length(stream, request)
        except UnicodeError:
            # Digits are the same in every code page, so only labels can suffer.
            warnings.append(f"the file is not valid {encoding.upper()}, so labels may be garbled; give its --encoding")
            stream.seek(0)
            stream.reconfigure(encoding="cp1252" if encoding == "utf-8" else encoding, errors="replace")
            _check_length(stream, request)
        stream.seek(0)
        source = read_table(_grid(stream, request, warnings), request)
    source.warnings[:0] = warnings
    return source
