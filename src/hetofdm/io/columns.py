"""Tell a table's columns of gains from the labels and remarks beside them."""

from dataclasses import dataclass

from hetofdm.io import headings
from hetofdm.io.cells import shorten
from hetofdm.io.numerals import is_number, is_whole
from hetofdm.io.rows import SAMPLE, Row, is_word


@dataclass
class Columns:
    """The columns of `body` under the header `names`. Only outer ones are ever skipped."""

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
        worded = [column for column in self.labels if column < start and is_word(self.body[0].cell(column))]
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
            self.warnings.append(f"column {column + 1} ({shorten(name)!r}) is skipped: by its name, it holds no gains")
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
            return any(map(is_word, cells)) and not in_series and (leading or bool(name) or len(cells) > 1)
        if column == 0 and all(row.quoted_label and is_whole(row.cells[0]) for row in self.body):
            return True
        if leading and self.labels == [column - 1] and len(cells) > 1:
            # Spaces split the labels "User 1" and "User 2" into two columns.
            prefixes = {row.cell(column - 1) for row in self.body}
            if len(prefixes) == 1 and not name and headings.counts_from(cells, 0, 1):
                self.labels.clear()
                return True
        if not leading or self.labels or in_series:
            return False
        beside = [cell for row in self.body[:SAMPLE] for cell in row.cells[column + 1 : column + SAMPLE]]
        verdict = headings.judge_numbering(cells, beside)
        headings.warn_of_numbering(verdict, f"column {column + 1}", cells[0], self.warnings)
        return verdict == "index"
