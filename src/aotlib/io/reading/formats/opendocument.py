"""OpenDocument spreadsheets (ods)."""

import re
import zipfile
from collections.abc import Iterator
from typing import Any

from aotlib.errors import InputError
from aotlib.io.reading import limits
from aotlib.io.reading.cells import Cells
from aotlib.io.reading.formats.file import File
from aotlib.io.reading.formats.workbooks import from_sheets

_OFFICE = "urn:oasis:names:tc:opendocument:xmlns:office:1.0"
_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")


def read(file: File) -> Cells:
    from odf import opendocument, table

    with zipfile.ZipFile(file.path) as archive:
        size = sum(member.file_size for member in archive.infolist())
    if size > limits.MAX_ODS_BYTES:
        raise InputError(
            f"the file unpacks beyond the limit of {limits.MAX_ODS_BYTES / 1e6:g} MB for ods. "
            "Save the sheet as CSV."
        )
    book = opendocument.load(str(file.path))
    if not hasattr(book, "spreadsheet"):
        raise InputError(
            "this OpenDocument file is not a spreadsheet. Save the data as CSV or ods."
        )
    sheets = {
        sheet.getAttribute("name"): _rows(sheet.getElementsByType(table.TableRow))
        for sheet in book.spreadsheet.getElementsByType(table.Table)
    }
    return from_sheets(sheets, file.source, file.options)


def _rows(rows: list[Any]) -> Iterator[list[Any]]:
    """Like rows and cells are stored once with a count. Blank ones may fill the whole sheet."""
    blank, count = 0, 0
    for row in rows:
        values = _values(row)
        repeats = int(row.getAttribute("numberrowsrepeated") or 1)
        count += repeats
        if values:
            limits.check_shape(count, len(values))
            yield from [[]] * blank + [values] * repeats
        blank = 0 if values else blank + repeats


def _values(row: Any) -> list[Any]:
    values: list[Any] = []
    width = 0
    for cell in row.childNodes:
        if cell.tagName not in ("table:table-cell", "table:covered-table-cell"):
            continue
        start = width
        width += int(cell.getAttribute("numbercolumnsrepeated") or 1)
        if (value := _value(cell)) != "":
            limits.check_shape(0, width)
            values += [None] * (start - len(values)) + [value] * (width - start)
    return values


def _value(cell: Any) -> Any:
    from odf.teletype import extractText

    kind = cell.getAttrNS(_OFFICE, "value-type")
    if kind in ("float", "percentage", "currency"):
        return float(cell.getAttrNS(_OFFICE, "value"))
    if kind == "date":
        return cell.getAttrNS(_OFFICE, "date-value")
    if kind == "time" and (parts := _DURATION.fullmatch(cell.getAttrNS(_OFFICE, "time-value"))):
        return f"{int(parts[1]):02}:{int(parts[2]):02}:{float(parts[3]):09.6f}"
    # A comment on a cell is a child too, but not a paragraph.
    return " ".join(extractText(part) for part in cell.childNodes if part.tagName == "text:p")
