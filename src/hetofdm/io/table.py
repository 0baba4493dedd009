"""Find the block of gains in a table, among titles, headers, labels and remarks.

A row or column that could be gains is left out only if the table marks it as something else, or
with a warning. Rows and columns are counted from 1 in messages, as in an editor.
"""

import re
from collections import Counter

from hetofdm.io import headings
from hetofdm.io.cells import shorten
from hetofdm.io.columns import Columns
from hetofdm.io.numerals import is_number, is_value, is_whole, parse_block
from hetofdm.io.rows import SAMPLE, Row, is_word
from hetofdm.io.source import Source

_DATE = re.compile(r"\d{1,4}([-./])\d\d?\1\d{2,4}")


def _is_heading(row: Row, width: int, labelled: bool) -> bool:
    """Whether a row above the gains is a title or header. `width` and `labelled` describe the gains' rows."""
    cells = [cell for cell in row.cells[:SAMPLE] if cell]
    values = sum(map(is_value, cells))
    if not values:
        return any(map(is_word, cells)) or (row.width < width and bool(_DATE.match(cells[0])))
    if not is_word(cells[0]) or row.width == width:
        return False
    return cells[0].endswith((":", "=")) or 2 * values < len(cells) or (not labelled and row.width < width)


def _split_headings(rows: list[Row], warnings: list[str]) -> tuple[list[Row], list[Row]]:
    """The titles and headers at the top, and the rows below them."""
    tail = [row for row in rows[-SAMPLE:] if any(map(is_value, row.cells[:SAMPLE]))]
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
    for n, row in enumerate(rows[start : start + SAMPLE], start):
        if row.width >= width:
            if row is not rows[-1] and not any(map(is_value, row.cells[:SAMPLE])):
                start = n + 1
            break
    # Below a header, a lone label is a user whose gains are missing.
    if labelled and width > 1 and start > 1 and rows[start - 1].width == 1 and rows[start - 2].width == width:
        start -= 1
    if skipped := next((row for row in rows[:start] if any(map(is_number, row.cells[:SAMPLE]))), None):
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
        return headings.counts_from(top.cells[margin : top.width], 0) and (labelled or headings.counts_from(below, 0))
    if names and headings.names_labels(corner) and corner not in below:
        return headings.rises(names)
    if names and not corner and all(below):
        indexed = labelled or headings.counts_from(below, 0, 1)
        if headings.counts_from(names, 0):
            return indexed or all(map(is_whole, below))
        is_header = indexed and headings.rises(names)
        if is_header and not (headings.counts_from(names, 1) and len(below) > 1):
            warnings.append(f"row {top.number} is read as a header; if it holds gains, fill its first cell")
        return is_header

    start = margin + (not is_value(corner))
    beside = [cell for row in body[1:SAMPLE] for cell in row.cells[start : start + SAMPLE] if cell]
    verdict = headings.judge_numbering(top.cells[start : top.width], beside)
    headings.warn_of_numbering(verdict, f"row {top.number}", top.cell(start), warnings)
    return verdict == "index"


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
            numbered = headings.counts_from(first, 0, 1) and all(name[-1:].isdigit() for name in names)
            marked = all(row.quoted_label for row in body) or not any(map(is_value, first))
            if marked or numbered:
                found.append(["", *names])
    return max(reversed(found), key=lambda names: len(set(names)), default=None)


def _warn_of_title(title: Row, first: Row, warnings: list[str]) -> None:
    """The row right above a table without a header may be more than a title."""
    cells = title.cells[: title.width]
    if len(cells) > 1 and all(len(cell) == 1 or cell[-1:].isdigit() for cell in cells):
        warnings.append(f"row {title.number} has {len(cells)} names, but row {first.number} has {first.width} cells")
    elif title.number + 1 == first.number and len(title.cells) == len(first.cells) and is_word(first.first):
        warnings.append(f"row {title.number} holds no gains, so it is skipped as a title")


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
    if (names is None or not corner or headings.names_labels(corner)) and _numbered_header(body, margin, warnings):
        above, body = [*above, body[0]], body[1:]
        names = _column_names(above[-1:], body, margin)
    if above and not names:
        _warn_of_title(above[-1], body[0], warnings)
    if names and any(map(headings.names_users, names)) and any(map(headings.names_subcarriers, names)):
        raise ValueError(
            "it has a row for each pair of user and subcarrier; pivot it to a row for each user "
            "and a column for each subcarrier"
        )
    while len(body) > 1 and headings.names_summary(body[-1].first):
        warnings.append(f"row {body[-1].number} ({body[-1].first!r}) is skipped as a summary of the others")
        body = body[:-1]

    columns, label_column = Columns(body, names, warnings).find()
    _check_rectangular(body, columns)
    if names and headings.out_of_order(names[columns.start : columns.stop]):
        warnings.append("the header's numbers are out of order; the columns are counted as they stand, from 0")

    def where(row: int, column: int) -> str:
        return f"row {body[row].number}, column {columns[column] + 1}"

    def labels(axis: int) -> list[str] | None:
        if axis == 1:
            return names[columns.start : columns.stop] if names else None
        return None if label_column is None else [row.cell(label_column) for row in body]

    by_subcarrier = names and label_column is not None and headings.names_subcarriers(names[label_column])
    return Source(
        shape=(len(body), len(columns)),
        load=lambda: parse_block([row.cells[columns.start : columns.stop] for row in body], semicolons, where),
        labels=labels,
        describe=lambda index: (where(*index), body[index[0]].cells[columns[index[1]]]),
        caption=" ".join(cell for row in above for cell in row.cells[:SAMPLE]),
        rows_are_subcarriers=bool(by_subcarrier) and not all(map(is_number, labels(1) or ())),
        warnings=warnings,
    )
