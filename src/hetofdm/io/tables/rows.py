"""The roles of rows: titles, the header and remarks, and the rows of values between them."""

import re

import numpy as np

from hetofdm.io.doubts import Doubt
from hetofdm.io.names import names_labels, outside_series, series_numbers
from hetofdm.io.tables.numerals import EMPTY, MISSING, NUMBER, WORD, count_fractions, count_values, kinds, why_no_number
from hetofdm.io.tables.spacing import counts_from, is_even, is_index, is_whole
from hetofdm.io.tables.table import COLUMNS, ROWS, SAMPLE, Role, Table
from hetofdm.kernels.arrays import Array


def find_body(table: Table) -> None:
    """Set the rows above and below the values aside, and name the columns."""
    grid, rows = table.grid, table.kept(ROWS)
    is_prose, is_typical = prose_rows(table)
    if table.request.header_rows is None:
        start = int(is_prose[rows].argmin())
        # Settings such as "Users,3" are titles too if a header follows them.
        before = rows[: is_typical[rows].argmax()]
        is_wide = grid.widths[before] >= max(grid.widths[is_typical][0] - 1, 2)
        start = max([start, *np.flatnonzero(is_prose[before] & (is_wide | ~is_wide.cumsum().astype(bool))) + 1])
        table.roles[ROWS][rows[:start]] = Role.TITLE
        for number in [grid.numbers[row] for row in rows[:start] if _holds_numbers(table, row)][:1]:
            readings = {"it holds gains": f"--header-rows {number - 1}"}
            taken = table.option(ROWS, rows[start - 1], 0, skip=True)
            table.doubts.append(Doubt(f"row {number} holds a number, but is skipped as a title", readings, taken))
        while len(rows := table.kept(ROWS)) > 1 and _is_header(table, rows[0], rows[1:SAMPLE]):
            table.roles[ROWS][rows[0]] = Role.LABEL
    below = table.inward(ROWS, 1)
    notes = below[: np.argmin(np.r_[is_prose[below] & (grid.widths[below] != grid.widths[is_typical][0]), False])]
    table.roles[ROWS][notes] = Role.REMARK
    for row in notes[-1:]:
        table.guess(ROWS, row, 1, Role.REMARK, f"{table.called(ROWS, row)} is skipped as a remark")

    rows = table.kept(ROWS)
    above = np.flatnonzero(grid.widths[: rows[0]])[-SAMPLE:]
    names = _names(table, above) or _names_in_comment(table)
    table.names[COLUMNS] = names + [""] * (grid.cells.shape[1] - len(names))
    table.last[COLUMNS] = max(grid.widths[rows].max(), len(names))
    if above.size and not names and table.request.header_rows is None:
        _doubt_title(table, above[-1], rows[0])


def prose_rows(table: Table) -> tuple[Array, Array]:
    """Which rows are mostly words or settings like "Users: 3", and which are shaped like most rows of values."""
    grid, rows = table.grid, table.kept(ROWS)
    counts = np.isin(table.kinds, (NUMBER, MISSING)).sum(axis=1)
    filled, first = (table.kinds != EMPTY).sum(axis=1), (np.arange(len(counts)), (table.kinds != EMPTY).argmax(axis=1))
    if not counts[rows].any():
        row, column = rows[-1], grid.widths[rows[-1]] - 1
        cause = why_no_number(str(grid.cells[row, column]))
        raise ValueError(f"it holds no gains or other numbers: {grid.where(row, column)} {cause}")
    is_labelled, is_wordy = table.kinds[first] == WORD, 2 * counts < filled
    shapes = 2 * grid.widths + is_labelled
    usual = np.bincount(shapes[rows], counts[rows] / np.where(is_wordy, 100, 1)[rows]).argmax()
    is_typical = (shapes == usual) & (counts > 0) & (table.roles[ROWS] == Role.VALUE)
    width, has_labels = divmod(usual, 2)
    is_odd = (grid.widths != width) | (is_wordy & (grid.separator == " ") & ~is_wordy[is_typical].any())
    is_prose = (table.kinds == WORD).any(axis=1) & ((counts == 0) | (is_odd & is_wordy))
    is_prose |= is_labelled & (grid.widths < width) & (not has_labels)
    keys = set(grid.cells[first][is_typical].tolist())
    for row in np.flatnonzero(is_labelled & ~is_typical):
        label = grid.cells[row, first[1][row]]
        is_prose[row] |= is_odd[row] and label.endswith((":", "=")) and not str(min(keys, key=str)).endswith(":")
        # A row of a long table that lacks its value, or below a header a user without gains.
        is_lone = has_labels and filled[row] == 1 and row and grid.widths[row - 1] == width and not counts[row - 1]
        is_key = label in keys and first[1][row] == first[1][is_typical][0]
        is_prose[row] &= not is_key and not (is_lone and not names_labels(label))
    return is_prose, is_typical


def _holds_numbers(table: Table, row: int) -> bool:
    return NUMBER in table.kinds[row] or count_fractions(table.texts(ROWS, row)) > 1


def _is_header(table: Table, row: int, below: Array) -> bool:
    """Whether a row's corner marks its numbers as the columns' names, as in ",0,1,2" or "MHz,2412,2413"."""
    grid = table.grid
    numeric = np.flatnonzero(table.kinds[row] == NUMBER)
    if (differs := (grid.cells[below, :SAMPLE] != grid.cells[row, :SAMPLE]).any(axis=1)).any():
        below = below[differs]  # a header may come again above each block
    if not numeric.size:  # pandas puts the index's name on a row of its own
        return all(map(names_labels, filter(None, table.texts(ROWS, row))))
    values, margin = grid.values[row, numeric].real, int(table.kinds[below].any(axis=0).argmax())
    under, under_kinds = grid.texts(below, margin), table.kinds[below, margin]
    indexed = not count_values(under) or is_index(grid.values[below, margin][under_kinds != WORD])
    regular, last = counts_from(values, 0) or is_even(values), grid.widths[row] - 1
    if grid.widths[row] == grid.widths[below[-1]] - 1 == grid.lengths[row]:  # printed without a corner
        return regular and indexed
    corner = grid.texts([row], margin)[0] if numeric[0] > margin else None
    if corner is None or corner in under or not all(under[1:-1] or under[-1:]):
        return False
    if len(values) > 1 and is_index(values) and table.kinds[row, last] == WORD and WORD not in table.kinds[below, last]:
        return True  # the last column is a total
    if not (names_labels(corner) or (not corner and indexed)):
        return regular and table.kinds[row, margin] in (WORD, EMPTY) and set(under_kinds) == {NUMBER}
    if regular or (counts_from(values, 1) and len(below) > 1):
        return True
    if is_whole(values) or (np.diff(values) > 0).all():
        table.guess(ROWS, row, 0, Role.LABEL, f"row {grid.numbers[row]} is read as a header")
        return True
    table.guess(ROWS, row, 0, Role.VALUE, f"row {grid.numbers[row]} is read as gains", "it is a header")
    return False


def _names(table: Table, above: Array) -> list[str]:
    """Of several full rows, the one with the most distinct names: units and groups repeat themselves."""
    grid, rows, found = table.grid, table.kept(ROWS), {}
    width, index = grid.widths[rows].max(), table.at(COLUMNS, 0)
    for row in above[::-1]:
        names = grid.texts(row, slice(grid.widths[row]))
        if width <= len(names) <= grid.lengths[rows].max() or (
            1 < len(names) < width and _starts_at_the_corner(table, row, names)
        ):
            found[row] = names
        elif len(names) == np.median(grid.widths[rows]) - 1 and names[0]:  # R and pandas give the index no name
            is_header = names_labels(names[0]) or all(name[-1:].isdigit() for name in names) or grid.separator == " "
            if grid.quoted or NUMBER not in table.kinds[index] or (is_header and is_index(grid.values[index])):
                found[row] = ["", *names]
    if not found:
        return []
    best = max(found, key=lambda row: len(set(found[row])))
    table.roles[ROWS][best], lowest = Role.LABEL, grid.texts(above[-1], slice(None))
    if best != above[-1] and all(map(names_labels, filter(None, lowest))):
        return [own or name for name, own in zip(found[best], lowest, strict=False)]
    return found[best]


def _starts_at_the_corner(table: Table, row: int, names: list[str]) -> bool:
    """Whether it is the last columns that a short header leaves without a name, as totals often are."""
    has_corner = not names[0] or names_labels(names[0]) or outside_series(names)[0]
    is_padded = table.grid.lengths[row] > len(names)
    return has_corner and table.grid.separator != " " and (is_padded or count_fractions(table.texts(COLUMNS, 1)) > 0)


def _names_in_comment(table: Table) -> list[str]:
    """A header as numpy.savetxt writes it. Prose may have a word for each column too, so that is not enough."""
    grid, rows = table.grid, table.kept(ROWS)
    for comment in [text for number, text in grid.comments.items() if number < grid.numbers[rows[0]]][::-1]:
        comment = re.sub(r" +(?=[(\[])|^(columns|fields):\s*", "", comment, flags=re.I)
        for names in (re.split(r"\s*[,;\t|]\s*", comment), re.split(r"\s\s+", comment), comment.split()):
            if not grid.widths[rows].max() <= len(names) <= grid.lengths[rows].max() or NUMBER in kinds(names[:1]):
                continue
            labels = [table.looks_like_labels(n) for n, name in enumerate(names) if names_labels(name)]
            is_list = " " not in comment or series_numbers(names[1:]) or series_numbers(names[:2])
            if all(labels) and (labels or (is_list and len(names) > 1) or table.any_unit):
                return names
    return []


def _doubt_title(table: Table, title: int, first: int) -> None:
    """The row right above a table without a header may be more than a title."""
    grid, cells = table.grid, list(filter(None, table.texts(ROWS, title)))
    number, width, values = grid.numbers[title], grid.widths[title], grid.values[table.kept(ROWS)]
    is_series = all(re.fullmatch(r".*\d|[^\W\d]", cell) or names_labels(cell) for cell in cells)
    if len(cells) > 1 and (is_series or (grid.separator != " " and (table.any_unit or any(map(names_labels, cells))))):
        longest = table.kept(ROWS)[grid.widths[table.kept(ROWS)].argmax()]
        cause = f"row {number} has {width} names, but row {grid.numbers[longest]} has {grid.widths[longest]} cells"
        if grid.separator == "," and width < grid.widths[longest] and is_whole(values[~np.isnan(values)]):
            cause += (
                ", as if decimal commas had cut the numbers in two; write decimal points, or semicolons between cells"
            )
            raise ValueError(f"{cause}, or give each column its name")
        table.doubts.append(Doubt(f"{cause}, so the names are skipped", taken=f"--header-rows {number}"))
    elif number + 1 == grid.numbers[first] and grid.lengths[title] == grid.lengths[first] and table.name(ROWS, first):
        table.guess(ROWS, title, 0, Role.TITLE, f"row {number} holds no gains, so it is skipped as a title")
