"""From lines of text to a grid. No cell may be left that holds a whole line, or a label and a gain."""

import csv
import re
from collections import Counter
from collections.abc import Mapping
from itertools import islice
from typing import Any

from hetofdm.io import limits
from hetofdm.io.containers.separators import (
    LONGEST_SAMPLE,
    SPACE,
    cell_reader,
    find_separator,
    lists_decimal_commas,
    vote,
)
from hetofdm.io.doubts import Doubt
from hetofdm.io.names import GAIN_WORD, names_labels
from hetofdm.io.request import Request
from hetofdm.io.tables.grid import Grid
from hetofdm.io.tables.numerals import NUMBER, SPREADSHEET_ERROR, UNIT, count_values, kinds

Lines = dict[int, str]  # by their numbers in the file

_NAMED = {"tab": "\t", "\\t": "\t", "space": SPACE}
_FULL_WIDTH = str.maketrans({"\uff0c": ",", "\u3001": ",", "\uff1b": ";", "\uff1a": ": ", "\u3002": ""})
_FULL_WIDTH_IN_USE = re.compile(r"\d[\uff0c\u3001\uff1b]\s*[-+\d]|\uff1a\s*[-+]?\d+[.,\s]")
_NO_COMMENT = re.compile(rf"#[,;\t]|({SPREADSHEET_ERROR})[,;\t]|#[A-Z/0]+[!?]|#N/A")
# A comment after a number that is a cell of its own, so that the label "user #1" survives.
_TRAILING_COMMENT = re.compile(
    rf"((?:^|[,;:\s])[-+(]?[\d.][-+\d.eEij)]*(?: ?{UNIT})?[,;]?)"
    rf"(?:(?:\s+|(?<![,;]))(?!{SPREADSHEET_ERROR})#|\s+//|\s+%\s*[^\W\d]).*"
)
_DECIMAL_COMMA = re.compile(r"-?\d+,(?:(0\d+|\d{3,}|\d+[eE][-+]\d+)|\d+)\s*")  # the group is unlike a second gain
_LABEL_AND_NUMBER = re.compile(
    r"(?P<label>[\W\d]*[^\W\d].*?|\d+(?=[:.)] )|\[\d+\])"
    r"(?P<mark>\s*(?:=>?|->|(?<!:\w\w):)\s*|:?[\s,;|]+|(?<=\d)[.)] +)"
    r"(?P<number>[-+]?\.?\d[-+\d.,eEij]*(?: ?dB)?|\([^()]*j\))"
)


def comment_in(line: str) -> str | None:
    """The text of a comment line. Neither a spreadsheet's error value nor a column called "#" starts one."""
    return line.lstrip("#%/` ") if line.startswith(("#", "%", "//", "```")) and not _NO_COMMENT.match(line) else None


def split_lines(numbered: Lines, request: Request) -> Grid:
    lines, comments, doubts = Lines(), Lines(), list[Doubt]()
    separator = _NAMED.get(request.separator or "", request.separator)
    for number, line in numbered.items():
        if not lines and (declared := re.fullmatch(r'"?sep=(.)"?\s*', line, re.I)):
            separator = separator or declared[1]
        elif (comment := comment_in(line.strip())) is not None:
            comments[number] = comment
        elif line.strip() or "\t" in line:
            may_have_comment = '"' not in line and ("#" in line or "%" in line or "//" in line)
            lines[number] = _TRAILING_COMMENT.sub(r"\1", line) if may_have_comment else line
    if not separator and any(map(_FULL_WIDTH_IN_USE.search, _sample(lines))):
        lines = {number: line.translate(_FULL_WIDTH) for number, line in lines.items()}
    if not separator and request.decimal not in ("point", ".") and lists_decimal_commas(_sample(lines)):
        lines, separator = {number: line.replace(", ", ";") for number, line in lines.items()}, ";"
        cause, readings = "a comma without a space is read as a decimal mark", {"it parts cells": "--decimal point"}
        doubts += [Doubt(cause, readings, "--decimal comma")] * (not request.decimal)
    separator = separator or find_separator(_sample(lines))
    rows = _split(lines, separator)
    if not request.separator and (packed := packed_lines(rows)) and packed != {n: s.strip() for n, s in lines.items()}:
        return split_lines(dict(sorted(({n: numbered[n] for n in comments} | packed).items())), request)
    if separator == SPACE:
        _rejoin_names(rows, lines)
    if request.label_columns is None:
        _free_numbers_in_labels(rows)
    grid, last = Grid(rows, comments), lines[max(rows)].strip()
    grid.separator, grid.quoted = separator, last.startswith('"') and not last.rstrip(separator).endswith('"')
    grid.doubts = doubts + _doubt_comments(grid, request)
    if separator == "," != request.separator:
        grid.doubts += _doubt_commas(list(islice(lines.values(), 1, 256)))
    return grid


def _sample(lines: Lines) -> list[str]:
    return [line[:LONGEST_SAMPLE] for line in islice(filter(str.strip, reversed(lines.values())), 20)]


def _split(lines: Lines, separator: str) -> dict[int, list[str]]:
    limits.check_cells(sum(len(s.split()) if separator == SPACE else s.count(separator) for s in lines.values()))
    rows, numbers, start = {}, list(lines), 0
    reader = cell_reader(lines.values(), separator)
    try:
        for cells in reader:
            rows[numbers[start]], start = list(map(str.strip, cells)), reader.line_num
    except csv.Error:
        raise ValueError(f"row {numbers[start]} has an unclosed quote or an overlong cell") from None
    return rows


def packed_lines(rows: Mapping[int, list[Any]]) -> Lines:
    """The lines, if the values of each stand in one cell, as after a spreadsheet took the wrong separator."""
    if any(len(cells) - cells.count("") > 2 for cells in rows.values()):
        return {}
    filled = {number: [str(cell) for cell in cells if cell != ""] for number, cells in rows.items() if any(cells)}
    sample = list(islice(reversed(filled.values()), 20))
    is_packed = any(vote(cells[-1][:LONGEST_SAMPLE])[1] >= 2 * len(cells) - 1 for cells in sample)
    if not is_packed or 2 * count_values([cell[:LONGEST_SAMPLE] for cells in sample for cell in cells]) >= len(sample):
        return {}
    return {number: ": ".join(cells) for number, cells in filled.items()}


def _rejoin_names(rows: dict[int, list[str]], lines: Lines) -> None:
    """Where spaces part the cells, a header's names may hold some too: "Tone number", "SNR (dB)", "UE 1"."""
    width = Counter(map(len, islice(reversed(rows.values()), 20))).most_common(1)[0][0] if rows else 0
    for number, cells in islice(rows.items(), 64):
        for gap in (r"\s\s+|\t", r"\s+(?![\d(\[#]|(?:number|index|no\.?|id)\b)") if len(cells) > width else ():
            names = re.split(gap, lines[number].strip())
            if len(names) in (width, width - 1) and len(names) > 1 and not count_values(names):
                rows[number] = names
                break


def _free_numbers_in_labels(rows: dict[int, list[str]]) -> None:
    """In "UE1: 4.1, 0.3" or "anna 4.1, 0.3", another mark than the separator parts the label from the first value."""
    body = [cells for cells in islice(reversed(rows.values()), 20) if count_values(cells[1:2])]
    found = [match for cells in body if (match := _LABEL_AND_NUMBER.fullmatch(cells[0][:200]))]
    if 2 * len(found) <= len(body):
        return
    # "UE 1" and "UE:1" are labels. The number is a gain if the labels differ without it, and it is like the next.
    is_marked = all(match["mark"] not in (" ", ":", "=") for match in found)
    has_fractions = any(not match["number"].isdigit() for match in found)
    is_like_next = has_fractions or (found[0]["mark"] != " " and all(cells[1].isdigit() for cells in body))
    are_distinct = len({match["label"] for match in found}) == len(found)
    header = next((cells for cells in islice(rows.values(), 64) if len(cells) == len(body[0])), body[0])
    has_own_name = not count_values(header[1:2]) and not header[0][-1:].isdigit()
    if (is_marked or (is_like_next and are_distinct and not _are_attributes(found))) and not has_own_name:
        for cells in rows.values():
            if count_values(cells[1:2]) and (match := _LABEL_AND_NUMBER.fullmatch(cells[0][:200])):
                cells[:1] = f"{match['label']}:", match["number"]


def _are_attributes(found: list[re.Match[str]]) -> bool:
    """Whether the numbers describe their labels, like a distance in "anna d=1.5" or a band that all have in common."""
    keys, values = {match["label"].split()[-1] for match in found}, {match["number"] for match in found}
    is_named = len(keys) == 1 and min(keys).isalpha() and not GAIN_WORD.search(min(keys))
    return len(found) > 1 and (is_named or (len(values) == 1 and bool(min(values).strip("0.,"))))


def _doubt_commas(lines: list[str]) -> list[Doubt]:
    pairs = list(map(_DECIMAL_COMMA.fullmatch, lines))
    if all(pairs) and any(match and match[1] for match in pairs):
        readings = {"it is one with decimal commas": "--separator ';'"}
        return [Doubt("the file is read as two columns", readings, "--separator ,")]
    is_cut = any("." not in line and re.search(r"(^|,)\d+,0\d+(,|$)", line) for line in lines)
    return [Doubt("a cell starts with a zero, as if a decimal comma had cut a number", taken="--separator ,")] * is_cut


def _doubt_comments(grid: Grid, request: Request) -> list[Doubt]:
    for number, comment in grid.comments.items():
        cells: list[str] = next(cell_reader([comment], grid.separator), [])
        is_like_rows = len(cells) == grid.lengths[-1] > 1 and set(kinds(cells[1:])) == {NUMBER}
        if is_like_rows and number > (request.header_rows or 0) and not names_labels(cells[0]):
            return [Doubt(f"row {number} is skipped as a comment; if it holds gains, quote its first cell")]
    return []
