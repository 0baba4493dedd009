"""Workbooks of Excel and LibreOffice: one sheet's cells as a grid.

calamine reads the cells. It fills the whole range at once and shows errors and unsaved formulas as empty or zero,
so the XML is asked for the range and for those.
"""

import html
import re
import zipfile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from hetofdm.io import limits
from hetofdm.io.containers.separators import LONGEST_SAMPLE, vote
from hetofdm.io.containers.splitting import comment_in, packed_lines, split_lines
from hetofdm.io.doubts import Doubt
from hetofdm.io.request import Request
from hetofdm.io.source import listing
from hetofdm.io.tables.grid import Grid
from hetofdm.io.tables.numerals import MISSING, count_values

_COLUMN = re.compile(rb' r="([A-Z]+)\d+"(?! s="\d+"(?: t="\w+")? ?/>)')  # of a cell that has more than a style
_ERROR = re.compile(rb"<v>(#[^<]*)</v>")
_FORMULA = rb'<f(?<!t="str"><f)(?: [^>]*)?(?:/>|>([^<]*)</f>)(?:<v ?/>|<v>%s</v>)?</c>'


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _cell_before(xml: bytes, position: int) -> tuple[int, int]:
    """The row and column, from 1, of the cell that holds this position."""
    start = xml.rfind(b' r="', 0, position)
    match = re.match(rb' r="([A-Z]+)(\d+)', xml[start : start + 20])
    return (int(match[2]), _column_number(match[1])) if match else (1, 1)


def _inspect_xlsx(archive: zipfile.ZipFile, title: str) -> dict[tuple[int, int], str]:
    """Check a sheet's size, and give the cells that calamine hides. The last cell of the range is among them."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    parts = {link.get("Id"): "xl/" + link.attrib["Target"].removeprefix("/xl/") for link in links}
    book = archive.read("xl/workbook.xml")
    sheet = next(sheet for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet") if sheet.get("name") == title)
    xml = archive.read(parts[next(value for key, value in sheet.items() if key.endswith("}id"))])
    if prefix := re.search(rb"<(\w+:)sheetData", xml):
        xml = xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
    width = max(map(_column_number, set(_COLUMN.findall(xml))), default=0)
    height = _cell_before(xml, xml.rfind(b"</c>"))[0]
    limits.check_cells(width * height)
    # XlsxWriter saves 0 for each formula, and asks for them to be computed on loading.
    unsaved = re.compile(_FORMULA % (b"0?" if re.search(rb'fullCalcOnLoad="(1|true)"', book) else b""))
    hidden = {(height, width): ""} if b"</c>" in xml and width else {}
    for pattern, sign in ((_ERROR, ""), (unsaved, "=")):
        found = pattern.finditer(xml)
        hidden |= {
            _cell_before(xml, match.start()): sign + html.unescape((match[1] or b"").decode()) for match in found
        }
    return hidden


def _check_ods(archive: zipfile.ZipFile) -> None:
    """A row or a cell can be repeated any number of times, and calamine fills all sheets when it opens the file."""
    total = height = width = row = column = 0
    with archive.open("content.xml") as stream:
        for _, element in ElementTree.iterparse(stream):
            tag = element.tag.rpartition("}")[2]
            count = next((int(value) for key, value in element.items() if key.endswith("-repeated")), 1)
            if tag.endswith("table-cell"):
                column += count
                width = max(width, column) if any(key.endswith("}value-type") for key in element.attrib) else width
            elif tag == "table-row":
                row, column = row + count, 0
                height = row if any(key.endswith("}value-type") for cell in element for key in cell.attrib) else height
                limits.check_cells(total + height * width)
                element.clear()
            elif tag == "table":
                total, height, width, row = total + height * width, 0, 0, 0


def _rows(book: Any, title: str, archive: zipfile.ZipFile | None) -> dict[int, list[Any]]:
    hidden = _inspect_xlsx(archive, title) if archive else {}
    rows = {
        number: [float(c) if type(c) in (float, int) else str(c).replace("\0", "").strip() for c in cells]
        for number, cells in enumerate(book.get_sheet_by_name(title).to_python(skip_empty_area=False), start=1)
    }
    if not archive and rows and all(cells[-1] == "" for cells in rows.values()):
        # Outside xlsx, only the range shows that its last column holds errors.
        hidden = {(number, len(cells)): "#N/A" for number, cells in rows.items() if any(cells)}
    height, width = (max(lengths) for lengths in zip((len(rows), len(rows.get(1, ()))), *hidden, strict=True))
    rows = {n: (cells := rows.get(n, [])) + [""] * (width - len(cells)) for n in range(1, height + 1)}
    for (row, column), text in hidden.items():
        rows[row][column - 1] = text or rows[row][column - 1]
    return rows if any(cell != "" for cells in rows.values() for cell in cells) else {}


def _has_numbers(rows: dict[int, list[Any]]) -> bool:
    """Unlike a sheet of notes."""
    texts = (str(cell)[:LONGEST_SAMPLE] for cells in rows.values() for cell in cells if cell != "")
    return any(count_values([text]) or text.startswith("=") or vote(text)[1] > 1 for text in texts)


def read_workbook(path: Path, archive: zipfile.ZipFile | None, request: Request) -> Grid:
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    if archive and "content.xml" in archive.namelist():
        _check_ods(archive)
        archive = None
    with path.open("rb") as stream:
        try:
            book = CalamineWorkbook.from_filelike(stream)
        except PasswordError:
            raise ValueError("it is protected by a password; save it without one") from None
        sheets = {sheet.name: sheet.visible for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet}
        shown = [title for title, state in sheets.items() if state == SheetVisibleEnum.Visible]
        titles = [title for title in sheets if title == request.variable] or shown
        sheets_rows = ((title, rows) for title in titles if (rows := _rows(book, title, archive)))
        found = [(title, rows if len(titles) < 4 else {}, _has_numbers(rows)) for title, rows in sheets_rows]
        filled = [(title, rows) for title, rows, has_numbers in found if has_numbers or len(found) == 1]
        if len(filled) != 1:
            named = f"it has no sheet named {request.variable!r}" if request.variable else "it has several sheets"
            several = f"{named}; choose one with --variable: {listing([title for title, _ in filled])}"
            raise ValueError(several if filled else "no sheet holds numbers" if found else "the sheet is empty")
        title, rows = filled[0][0], filled[0][1] or _rows(book, filled[0][0], archive)
    if lines := packed_lines(rows):
        grid = split_lines(lines, request)
    else:
        texts = {n: comment_in(str(cells[0])) for n, cells in rows.items() if cells.count("") == len(cells) - 1}
        comments = {number: text for number, text in texts.items() if text is not None}
        grid = Grid({number: cells for number, cells in rows.items() if number not in comments}, comments)
    if archive and any(str(cell).startswith("=") for cell in grid.cells[grid.kinds >= MISSING]):
        grid.doubts.append(Doubt("formulas without a saved value are read as text, not as gains"))
    grid.sheet, grid.other_sheets = title, [other for other in sheets if other != title]
    return grid
