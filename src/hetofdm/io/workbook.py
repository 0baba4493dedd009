"""Excel workbooks: one sheet's cells as rows of text, laid out like any other table."""

import warnings
from itertools import zip_longest
from pathlib import Path
from typing import Any

from hetofdm.io import limits
from hetofdm.io.rows import Row, is_comment
from hetofdm.io.source import Source, listing
from hetofdm.io.table import read_table


def _sheets(path: Path, wanted: str | None, *, computed: bool) -> dict[str, dict[int, list[Any]]]:
    """The rows with content of each sheet, by row number. Formulas give their saved values if `computed`."""
    import openpyxl

    sheets: dict[str, dict[int, list[Any]]] = {}
    count = 0
    with path.open("rb") as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        book = openpyxl.load_workbook(stream, read_only=True, data_only=computed, keep_links=False)
        if wanted is not None and wanted not in book.sheetnames:
            raise ValueError(f"it has no sheet named {wanted!r}; its sheets are {listing(book.sheetnames)}")
        for sheet in book.worksheets:
            if sheet.title == wanted or (wanted is None and sheet.sheet_state == "visible"):
                sheet.reset_dimensions()  # some programs declare a wrong size
                for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
                    count += len(values)
                    limits.check_lines(number)
                    limits.check_cells(count)
                    if any(value is not None for value in values):
                        sheets.setdefault(sheet.title, {})[number] = list(values)
    return sheets


def _is_formula(value: Any) -> bool:
    return value.startswith("=") if isinstance(value, str) else type(value).__name__.endswith("Formula")


def read_workbook(path: Path, sheet: str | None) -> Source:
    sheets = _sheets(path, sheet, computed=False)
    if len(sheets) > 1:
        raise ValueError(f"it has several sheets; choose one with --variable: {listing(list(sheets))}")
    if not sheets:
        raise ValueError("the sheet is empty")
    ((title, written),) = sheets.items()
    unsaved = False
    if any(_is_formula(value) for values in written.values() for value in values):
        # A formula without a saved value stays as it is, so that it cannot pass for an empty cell.
        saved = _sheets(path, title, computed=True).get(title, {})
        for number, values in written.items():
            pairs = list(zip_longest(values, saved.get(number, ())))
            unsaved |= any(_is_formula(formula) and value is None for formula, value in pairs)
            written[number] = [formula if value is None else value for formula, value in pairs]
    rows = [
        Row(number, ["" if value is None else str(value).strip() for value in values])
        for number, values in written.items()
    ]
    rows = [row for row in rows if not (is_comment(row.cells[0]) and not any(row.cells[1:]))]
    source = read_table(rows)
    if unsaved:
        source.warnings.append("formulas without a saved value are read as text, not as gains")
    return source
