"""Excel workbooks: one sheet's cells as a grid, laid out like any other table."""

import html
import re
import zipfile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from hetofdm.io import limits
from hetofdm.io.source import Request, Source, listing
from hetofdm.io.tables import read_table
from hetofdm.io.tables.grid import Grid, comment_in

_COLUMN = re.compile(rb' r="([A-Z]+)\d+"(?! s="\d+"(?: t="\w+")? ?/>)')  # of a cell that has more than a style
_ERROR = re.compile(rb"<v>(#[^<]*)</v>")
_UNSAVED = re.compile(rb'<f(?<!t="str"><f)(?: [^>]*)?(?:/>|>([^<]*)</f>)(?:<v ?/>|<v></v>)?</c>')


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _cell_before(xml: bytes, position: int) -> tuple[int, int]:
    """The row and column, from 1, of the cell that holds this position."""
    start = xml.rfind(b' r="', 0, position)
    match = re.match(rb' r="([A-Z]+)(\d+)', xml[start : start + 20])
    return (int(match[2]), _column_number(match[1])) if match else (1, 1)


def _read_sheet(book: Any, title: str, xml: bytes) -> dict[int, list[Any]]:
    """calamine fills the whole range and shows errors and unsaved formulas as empty, so the XML is asked for those."""
    width = max(map(_column_number, set(_COLUMN.findall(xml))), default=0)
    height = _cell_before(xml, xml.rfind(b"</c>"))[0]
    limits.check_cells(width * height)
    rows = dict(enumerate(book.get_sheet_by_name(title).to_python(skip_empty_area=False), start=1))
    for number in range(1, max(height, len(rows)) + 1):
        cells = [cell if type(cell) is float else str(cell).replace("\0", "").strip() for cell in rows.get(number, ())]
        rows[number] = cells + [""] * (width - len(cells))
    for pattern, prefix in ((_ERROR, ""), (_UNSAVED, "=")):
        for match in pattern.finditer(xml):
            row, column = _cell_before(xml, match.start())
            rows[row][column - 1] = prefix + html.unescape((match[1] or b"").decode())
    return {number: cells for number, cells in rows.items() if cells}


def read_workbook(path: Path, archive: zipfile.ZipFile, request: Request) -> Source:
    from python_calamine import CalamineWorkbook

    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    parts = {link.get("Id"): "xl/" + link.attrib["Target"].removeprefix("/xl/") for link in links}
    listed = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    sheets = {sheet.attrib["name"]: sheet for sheet in listed}
    wanted = [title for title in sheets if title == request.variable]
    contents = {}
    for title in wanted or [title for title, sheet in sheets.items() if sheet.get("state", "visible") == "visible"]:
        xml = archive.read(parts[next(value for key, value in sheets[title].items() if key.endswith("}id"))])
        if re.search(rb"</(\w+:)?c>", xml):
            contents[title] = xml
    unknown = f"it has no sheet named {request.variable!r}; its sheets are {listing(list(sheets))}"
    if len(contents) != 1:
        several = f"it has several sheets; choose one with --variable: {listing(list(contents))}"
        raise ValueError("the sheet is empty" if not contents else unknown if request.variable else several)
    title, xml = contents.popitem()
    with path.open("rb") as stream, CalamineWorkbook.from_filelike(stream) as book:
        rows = _read_sheet(book, title, xml)
    texts = {n: comment_in(str(cells[0])) for n, cells in rows.items() if cells.count("") == len(cells) - 1}
    comments = {number: text for number, text in texts.items() if text is not None}
    source = read_table(Grid({n: cells for n, cells in rows.items() if n not in comments}, comments), request)
    if request.variable and not wanted and not source.variable.startswith(f"{request.variable} of"):
        raise ValueError(unknown)
    if _UNSAVED.search(xml):
        source.warnings.append("formulas without a saved value are read as text, not as gains")
    source.variable = ", ".join(filter(None, [f"sheet {title}", source.variable]))
    source.skipped += [f"sheet {other}" for other in sheets if other != title]
    return source
