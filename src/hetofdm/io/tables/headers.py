"""Tell a table's titles, header and footer from the rows of gains, and find each column's name."""

import re
from collections import Counter
from collections.abc import Collection

import numpy as np

from hetofdm.io.names import names_labels, names_other_quantity, series_numbers
from hetofdm.io.source import Request, name_lines
from hetofdm.io.spacing import counts_from, is_even, is_whole
from hetofdm.io.tables.grid import SAMPLE, Grid
from hetofdm.io.tables.numerals import NUMBER, WORD, count_values, kinds, numbers
from hetofdm.kernels.arrays import Array


class Table:
    """A grid's rows `above` the gains, the filled rows of its `body`, and a name or "" for each column."""

    def __init__(self, grid: Grid, request: Request) -> None:
        self.grid, self.warnings = grid, list[str]()
        rows = np.flatnonzero(grid.widths)
        self.last = int(grid.numbers[rows[-1]])
        header_rows, footer_rows = request.margins[0]
        rows = rows[grid.numbers[rows] <= self.last - (footer_rows or 0)]
        start = int(np.count_nonzero(grid.numbers[rows] <= (header_rows or 0)))
        if start == len(rows):
            raise ValueError(f"--header-rows and --footer-rows leave none of its {self.last} row(s)")
        if header_rows is None:
            start = self._count_titles(rows)
            while start < len(rows) - 1 and self._is_header(rows[start], rows[start + 1 :][:SAMPLE]):
                start += 1
        self.above, self.body = rows[:start], rows[start:]
        for end in (end for end, count in enumerate(request.margins[0]) if count is None):
            while len(self.body) > 1 and names_other_quantity(name := grid.sample(self.body[-end])[0]):
                self._warn(self.body[-end], f"({name!r}) is skipped by its name", end=end)
                self.body = np.delete(self.body, -end)
        self.names = self._names() or self._names_in_comment() or []
        if len(self.above) and not self.names and header_rows is None:
            self._warn_of_title(self.above[-1], self.body[0])
        self.names += [""] * (grid.cells.shape[1] - len(self.names))
        self.caption = "\n".join([*grid.comments.values(), *(" ".join(grid.sample(row)) for row in self.above)])

    def column(self, column: int) -> list[str]:
        """A sample of a column's cells, from both ends."""
        return self.grid.texts(np.union1d(self.body[:SAMPLE], self.body[-SAMPLE:]), column)

    def looks_like_labels(self, column: int) -> bool:
        values = numbers(self.column(column)).real
        is_monotonic = (values[1:] > values[:-1]).all() or (values[1:] < values[:-1]).all()
        return bool(np.isnan(values).any() or is_whole(values) or is_monotonic)

    def _warn(self, row: int, what: str, *, end: int = 0) -> None:
        number = self.grid.numbers[row]
        option = f"--footer-rows {self.last - number}" if end else f"--header-rows {number - 1}"
        self.warnings.append(f"row {number} {what}; if it holds gains, pass {option}")

    def _count_titles(self, rows: Array) -> int:
        """How many rows at the top are mostly words, or settings like "Users: 3"."""
        grid = self.grid
        tail = [row for row in rows[-SAMPLE:] if count_values(grid.sample(row))]
        if not tail:
            raise ValueError(f"it holds no gains: row {self.last} ends with {grid.sample(rows[-1])[-1][:40]!r}")
        width = Counter(grid.widths[tail[::-1]]).most_common(1)[0][0]
        labelled = not count_values(grid.sample(tail[-1])[:1])

        def is_title(row: int) -> bool:
            cells = grid.sample(row)
            values = count_values(cells)
            if not values or kinds(cells)[0] != WORD or grid.widths[row] == width:
                return not values and WORD in kinds(cells)
            is_setting = cells[0].endswith((":", "=")) or (not labelled and grid.widths[row] < width)
            return is_setting or 2 * values < len(cells)

        start = next((n for n, row in enumerate(rows) if not is_title(row)), len(rows) - 1)
        # Settings such as "Users,3" are titles too if a full header follows them.
        full = start + int(np.argmax(grid.widths[rows[start:]] >= width))
        if full < min(start + SAMPLE, len(rows) - 1) and not count_values(grid.sample(rows[full])):
            start = full + 1
        # Below a header, a lone label is a user whose gains are missing.
        if labelled and start > 1 and grid.widths[rows[start - 2 : start]].tolist() == [width, 1] != [1, 1]:
            start -= not names_labels(grid.sample(rows[start - 1])[0])
        # So is a row of a long table, whose first key comes again.
        while start > 1 and grid.cells[rows[start - 1], 0] in filter(None, grid.cells[rows[start:], 0]):
            start -= 1
        for row in [row for row in rows[:start] if NUMBER in kinds(grid.sample(row))][:1]:
            self._warn(row, "holds a number, but is skipped as a title")
        return start

    def _is_header(self, row: int, below: Array) -> bool:
        """Whether a row's corner marks its numbers as the columns' names, as in ",0,1,2" or "MHz,2412,2413"."""
        grid = self.grid
        cells = grid.texts(row, slice(grid.widths[row]))
        values = numbers(cells)
        numeric = np.flatnonzero(~np.isnan(values))
        if not numeric.size:
            return all(map(names_labels, grid.sample(row)))  # pandas puts the index's name on a row of its own
        values, margin = values[numeric].real, int(grid.filled[below].any(axis=0).argmax())
        under = grid.texts(below, margin)
        indexed = not count_values(under) or counts_from(numbers(under), 0, 1) or is_even(numbers(under))
        regular = counts_from(values, 0) or is_even(values)
        if grid.widths[row] == grid.widths[below[-1]] - 1 == grid.lengths[row]:  # printed without a corner
            return regular and indexed
        corner = cells[margin] if numeric[0] > margin else None
        if corner is None or corner in under or not all(under[1:] or under):
            return False
        if not (names_labels(corner) or (not corner and indexed)):
            return regular and kinds([corner])[0] in (WORD, "") and set(kinds(under)) == {NUMBER}
        if regular or (counts_from(values, 1) and len(below) > 1):
            return True
        if is_whole(values) or (np.diff(values) > 0).all():
            self._warn(row, "is read as a header")
            return True
        number = grid.numbers[row]
        self.warnings.append(f"row {number} is read as gains; if it is a header, pass --header-rows {number}")
        return False

    def _names(self) -> list[str] | None:
        """Of several full rows, the one with the most distinct names: units and groups repeat themselves."""
        grid, first = self.grid, self.column(0)
        width, found = grid.widths[self.body].max(), []
        for row in self.above:
            names = grid.texts(row, slice(grid.widths[row]))
            if width <= len(names) <= grid.lengths[self.body].max():
                found.append(names)
            elif len(names) == width - 1 and names[0]:  # R and pandas' printout give the index no name
                indexed = counts_from(numbers(first), 0, 1) or is_even(numbers(first))
                is_header = names_labels(names[0]) or all(name[-1:].isdigit() for name in names)
                if grid.quoted or not count_values(first) or (indexed and is_header):
                    found.append(["", *names])
        best = max(reversed(found), key=lambda names: len(set(names)), default=None)
        if best and all(map(names_labels, grid.sample(self.above[-1]))):
            best = [name or own for name, own in zip(best, grid.texts(self.above[-1], slice(None)), strict=False)]
        return best

    def _names_in_comment(self) -> list[str] | None:
        """A header as numpy.savetxt writes it. Prose may have a word for each column too, so that is not enough."""
        grid = self.grid
        least, most = grid.widths[self.body].max(), grid.lengths[self.body].max()
        for comment in [text for number, text in grid.comments.items() if number < grid.numbers[self.body[0]]][::-1]:
            comment = re.sub(r" +(?=[(\[])|^(columns|fields):\s*", "", comment, flags=re.I)
            for names in (re.split(r"\s*[,;\t|]\s*", comment), comment.split()):
                if not least <= len(names) <= most or NUMBER in kinds(names[:1]):
                    continue
                labels = [self.looks_like_labels(n) for n, name in enumerate(names) if names_labels(name)]
                is_list = " " not in comment or series_numbers(names[1:]) or series_numbers(names[:2])
                if all(labels) and (labels or (is_list and len(names) > 1)):
                    return names
        return None

    def _warn_of_title(self, title: int, first: int) -> None:
        """The row right above a table without a header may be more than a title."""
        grid, cells = self.grid, self.grid.sample(title)
        number, width = grid.numbers[title], grid.widths[title]
        is_like_next = number + 1 == grid.numbers[first] and grid.lengths[title] == grid.lengths[first]
        if len(cells) > 1 and all(len(cell) == 1 or cell[-1:].isdigit() for cell in cells):
            self.warnings.append(
                f"row {number} has {width} names, but row {grid.numbers[first]} has {grid.widths[first]} cells; "
                "say which hold no gains with --label-columns or --remark-columns"
            )
        elif is_like_next and kinds(grid.sample(first))[0] == WORD:
            self._warn(title, "holds no gains, so it is skipped as a title")

    def skipped(self, columns: Collection[int]) -> list[str]:
        """The filled rows outside the body, and the filled columns outside `columns`."""
        grid = self.grid
        filled = np.flatnonzero(grid.widths)
        found = {
            "header row": grid.numbers[filled[filled < self.body[0]]],
            "footer row": grid.numbers[filled[filled > self.body[-1]]],
            "column": np.setdiff1d(np.flatnonzero(grid.filled[self.body].any(axis=0)), list(columns)) + 1,
            "comment row": np.array(list(grid.comments)),
        }
        return [name_lines(kind, lines) for kind, lines in found.items() if lines.size]
