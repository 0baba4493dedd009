"""Find the block of gains in a table, among titles, headers, labels and remarks.

A row or column that could be gains is left out only if the table marks it as something else, or
with a warning. Rows and columns are counted from 1 in messages, as in an editor.
"""

import re
from collections import Counter
from dataclasses import dataclass

from hetofdm.io import headings
from hetofdm.io.cells import shorten
from hetofdm.io.numerals import is_missing, is_number, is_value, is_whole, parse_block
from hetofdm.io.source import Source

_SAMPLE = 64
_DATE = re.compile(r"\d{1,4}([-./])\d\d?\1\d{2,4}")


@dataclass(slots=True)
class Row:
    """A row's number in the file, its cells, and whether just its first cell was quoted, as R does."""

    number: int
    cells: list[str]
    quoted_label: bool = False

    @property
    def width(self) -> int:
        """The number of cells up to the last filled one."""
        return next((n for n in range(len(self.cells), 0, -1) if self.cells[n - 1]), 0)

    @property
    def first(self) -> str:
        return next(cell for cell in self.cells if cell)

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def is_comment(line: str) -> bool:
    if not line.startswith(("#", "%", "//", "```")):
        return False
    # Neither a spreadsheet's error value nor a column called "#" starts a comment.
    cell = re.match(r"(#[^\s,;]*)[,;\t]|(#[A-Z/0]+[!?]?)(?: |$)", line)
    return not (cell and (cell[1] == "#" or is_missing(cell[1] or cell[2])))


def _is_word(cell: str) -> bool:
    """Whether `cell` is text, and not a number that went wrong, like "1.2.3", "[4" or "5 dB"."""
    mistyped = re.fullmatch(r"[-+(\[ ]*[.,]?\d[-+\d.,;:eij()\[\] \t]*(\S|dBm?)?", cell, re.I)
    return bool(cell) and not is_value(cell) and not mistyped


def _is_heading(row: Row, width: int, labelled: bool) -> bool:
    """Whether a row above the gains is a title or header. `width` and `labelled` describe the gains' rows."""
    cells = [cell for cell in row.cells[:_SAMPLE] if cell]
    values = sum(map(is_value, cells))
    if not values:
        return any(map(_is_word, cells)) or (row.width < width and bool(_DATE.match(cells[0])))
    if not _is_word(cells[0]) or row.width == width:
        return False
    return cells[0].endswith((":", "=")) or 2 * values < len(cells) or (not labelled and row.width < width)


def _split_headings(rows: list[Row], warnings: list[str]) -> tuple[list[Row], list[Row]]:
    """The titles and headers at the top, and the rows below them."""
    tail = [row for row in rows[-_SAMPLE:] if any(map(is_value, row.cells[:_SAMPLE]))]
    if not tail:
        last = rows[-1]
        raise ValueError(
            f"it holds no gains: row {last.number} ends with {shorten(last.cells[last.width - 1])!r}, "
            "which is not a number"
        )
    width = Counter(row.width for row in reversed(tail)).most_common(1)[0][0]
    labelled = not is_value(tail[-1].first)
    start = next((n for n, row in enumerate(rows) if not _is_heading(row, width, labelled)), len(rows) - 1)
    # Settings such as "Users,3" belong to the heading if a full header follows them.
    for n, row in enumerate(rows[start : start + _SAMPLE], start):
        if row.width >= width:
            if row is not rows[-1] and not any(map(is_value, row.cells[:_SAMPLE])):
                start = n + 1
            break
    # Below a header, a lone label is a user whose gains are missing.
    if labelled and width > 1 and start > 1 and rows[start - 1].width == 1 and rows[start - 2].width == width:
        start -= 1
    if skipped := next((row for row in rows[:start] if any(map(is_number, row.cells[:_SAMPLE]))), None):
        warnings.append(f"row {skipped.number} holds a number, but is skipped as a title")
    return rows[:start], rows[start:]


def _numbered_header(body: list[Row], margin: int, warnings: list[str]) -> bool:
    """Whether the first row holds the columns' numbers or frequencies, as pandas writes them."""
    if len(body) < 2:
        return False
    top, second = body[:2]
    corner, names = top.cell(margin), top.cells[margin + 1 : top.width]
    below = [row.cell(margin) for row in body[1:]]
    labelled = not any(map(is_value, below))
    if top.width == second.width - 1:
        return headings.counts_from(top.cells[margin : top.width], 0) and all(
            not is_number(cell) or is_whole(cell) for cell in below
        )
    if names and headings.names_labels(corner) and corner not in below:
        return headings.rises(names)
    if names and not corner and all(below):
        if labelled:
            if headings.rises(names) and not headings.counts_from(names, 0, 1):
                warnings.append(f"row {top.number} is read as a header; if it holds gains, give it a label")
            return headings.rises(names)
        numbered = headings.counts_from(below, 0, 1) and headings.rises(names)
        return (numbered or headings.counts_from(names, 0)) and all(map(is_whole, below))

    start = margin + (not is_value(corner))
    beside = [cell for row in body[1:_SAMPLE] for cell in row.cells[start : start + _SAMPLE] if cell]
    verdict = headings.judge_numbering(top.cells[start : top.width], beside)
    _warn_of_numbering(verdict, f"row {top.number}", top.cell(start), warnings)
    return verdict == "index"


def _warn_of_numbering(verdict: str, where: str, first: str, warnings: list[str]) -> None:
    if verdict == "index":
        warnings.append(
            f"{where} counts up from {first}, so it is read as an index; if it holds gains, write {first}.0"
        )
    elif verdict == "doubt":
        warnings.append(f"{where} counts up from {first}, but is read as gains; if it is an index, delete it")


def _column_names(above: list[Row], body: list[Row], margin: int) -> list[str] | None:
    """The header's name for each column. Of several full rows, units and groups repeat themselves."""
    width = max(row.width for row in body)
    longest = max(len(row.cells) for row in body)
    first = [row.cell(margin) for row in body]
    found = []
    for row in above:
        names = row.cells[: row.width]
        if width <= row.width <= longest:
            found.append(names)
        elif row.width == width - 1 and names[0]:
            # R and pandas' printout leave out the name of the index column.
            numbered = all(map(is_whole, first)) and all(name[-1:].isdigit() for name in names)
            marked = all(row.quoted_label for row in body) or not any(map(is_value, first))
            if marked or (numbered and (len(names) > 1 or headings.counts_from(first, 0, 1))):
                found.append(["", *names])
    return max(reversed(found), key=lambda names: len(set(names)), default=None)


@dataclass
class _Columns:
    """Tells which outer columns of a table hold something other than gains."""

    body: list[Row]
    names: list[str] | None
    warnings: list[str]

    def __post_init__(self) -> None:
        self.width = len(self.names) if self.names else max(row.width for row in self.body)
        self.apart = headings.outside_series(self.names) if self.names else [False] * self.width
        self.labels: list[int] = []

    def find(self) -> tuple[range, int | None]:
        """The columns that hold gains, and the one that holds labels."""
        start, end = 0, self.width
        while start < end - 1 and self._skips(start, leading=True):
            start += 1
        while start < end - 1 and self._skips(end - 1, leading=False):
            end -= 1
        # Of an index and a column of names, the names make the better labels.
        worded = [column for column in self.labels if column < start and _is_word(self.body[0].cell(column))]
        return range(start, end), next(iter(worded or self.labels), None)

    def _skips(self, column: int, leading: bool) -> bool:
        cells = [row.cell(column) for row in self.body]
        name = self.names[column] if self.names else ""
        if headings.names_labels(name) or (any(cells) and self._holds_labels(column, name, cells, leading)):
            self.labels.append(column)
            return True
        if not any(cells):
            if self.names:
                return not name or self.apart[column]
            if len(cells) > 1:
                self.warnings.append(f"column {column + 1} is empty, so it is skipped")
            return len(cells) > 1
        if self.apart[column] or headings.names_summary(name):
            self.warnings.append(
                f"column {column + 1} ({shorten(name)!r}) is skipped: by its name, it holds no gains"
            )
            return True
        return False

    def _holds_labels(self, column: int, name: str, cells: list[str], leading: bool) -> bool:
        if leading and self.names and not name and not self.labels:
            return True
        in_series = name[-1:].isdigit() and not self.apart[column]
        if not any(map(is_number, cells)):
            if self.apart[column]:
                return True
            if not leading and any(cell.startswith("=") for cell in cells):
                return False  # formulas whose values were not saved
            # A word that ends the only row is more likely a mistake than a label.
            return any(map(_is_word, cells)) and not in_series and (leading or bool(name) or len(cells) > 1)
        if column == 0 and all(row.quoted_label and is_whole(row.cells[0]) for row in self.body):
            return True
        if not leading or self.labels or in_series:
            return False
        beside = [cell for row in self.body[:_SAMPLE] for cell in row.cells[column + 1 : column + _SAMPLE]]
        verdict = headings.judge_numbering(cells, beside)
        _warn_of_numbering(verdict, f"column {column + 1}", cells[0], self.warnings)
        return verdict == "index"


def _check_rectangular(body: list[Row], columns: range) -> None:
    short = next((row for row in body if len(row.cells) < columns.stop), None)
    if short:
        full = max(body, key=lambda row: row.width)
        raise ValueError(
            f"row {short.number}, column {len(short.cells) + 1} is missing: the row has {len(short.cells)} "
            f"cell(s), but row {full.number} has {full.width}. Start a line of remarks with #"
        )


def read_table(rows: list[Row], *, semicolons: bool = False) -> Source:
    rows = [row for row in rows if any(row.cells)]
    if not rows:
        raise ValueError("it is empty")
    warnings: list[str] = []
    above, body = _split_headings(rows, warnings)
    margin = min(next(n for n, cell in enumerate(row.cells) if cell) for row in body)
    names = _column_names(above, body, margin)
    # Below a row of names, numbers are gains unless their corner cell says otherwise.
    corner = body[0].cell(margin)
    if (names is None or not corner or headings.names_labels(corner)) and _numbered_header(
        body, margin, warnings
    ):
        above, body = [*above, body[0]], body[1:]
        names = _column_names(above[-1:], body, margin)
    if names and any(map(headings.names_users, names)) and any(map(headings.names_subcarriers, names)):
        raise ValueError(
            "it has a row for each pair of user and subcarrier; pivot it to a row for each user "
            "and a column for each subcarrier"
        )
    while len(body) > 1 and headings.names_summary(body[-1].first):
        warnings.append(f"row {body[-1].number} ({body[-1].first!r}) is skipped as a summary of the others")
        body = body[:-1]

    columns, label_column = _Columns(body, names, warnings).find()
    _check_rectangular(body, columns)

    def where(row: int, column: int) -> str:
        return f"row {body[row].number}, column {columns[column] + 1}"

    def labels(axis: int) -> list[str] | None:
        if axis == 1:
            return names[columns.start : columns.stop] if names else None
        return None if label_column is None else [row.cell(label_column) for row in body]

    by_subcarrier = names and label_column is not None and headings.names_subcarriers(names[label_column])
    return Source(
        shape=(len(body), len(columns)),
        load=lambda: parse_block(
            [row.cells[columns.start : columns.stop] for row in body], semicolons, where
        ),
        labels=labels,
        describe=lambda index: (where(*index), body[index[0]].cells[columns[index[1]]]),
        caption=" ".join(cell for row in above for cell in row.cells[:_SAMPLE]),
        rows_are_subcarriers=bool(by_subcarrier) and not all(map(is_number, labels(1) or ())),
        warnings=warnings,
    )
