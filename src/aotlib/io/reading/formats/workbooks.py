"""Excel workbooks, xlsx and xls. Cells go the way of text, so titles and footers are alike."""

import datetime
import io
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from aotlib.errors import InputError
from aotlib.io.reading import limits
from aotlib.io.reading.cells import Cells, Row, listed
from aotlib.io.reading.formats.file import File
from aotlib.io.reading.layout.body import HEAD_ROWS, find_layout
from aotlib.io.reading.layout.kinds import Kind, kind_of
from aotlib.io.reading.layout.rows import gather
from aotlib.io.reading.options import ReadOptions

Sheets = Mapping[str, Iterable[Sequence[Any]]]


def is_xlsx(file: File) -> bool:
    return any(name.startswith("xl/") for name in file.members)


def read_xlsx(file: File) -> Cells:
    return read_workbook(file.path, file.source, file.options, legacy=False)


def read_xls(file: File) -> Cells:
    return read_workbook(file.path, file.source, file.options, legacy=True)


def read_workbook(path: Path, source: str, options: ReadOptions, legacy: bool) -> Cells:
    with _xls_sheets(path) if legacy else _xlsx_sheets(path) as sheets:
        return from_sheets(sheets, source, options)


def from_sheets(sheets: Sheets, source: str, options: ReadOptions) -> Cells:
    texts = {name: _as_text(values, options.decimal or ".") for name, values in sheets.items()}
    heads = {name: list(islice(rows, HEAD_ROWS)) for name, rows in texts.items()}
    chosen = _choose_sheet(heads, options.sheet)
    table = heads[chosen] + list(texts[chosen])
    width = max(map(len, table), default=0)
    limits.check_shape(len(table), width)
    # A table need not start in column A.
    margin = next((i for i in range(width) if any(any(row[i : i + 1]) for row in table)), 0)
    rows = [
        Row(number, (cells + [""] * (width - len(cells)))[margin:])
        for number, cells in enumerate(table, start=1)
    ]
    layout = find_layout(rows[:HEAD_ROWS], options.header, source, "row")
    return gather(iter(rows[layout.start :]), layout, source, "row")


@contextmanager
def _xlsx_sheets(path: Path) -> Iterator[Sheets]:
    import openpyxl

    with path.open("rb") as handle, warnings.catch_warnings():
        # Its remarks on styles and extensions have no bearing on the values.
        warnings.filterwarnings("ignore", module="openpyxl")
        book = openpyxl.load_workbook(handle, read_only=True, data_only=True, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # Some writers state a wrong size, which would cut the table.
        yield {sheet.title: sheet.iter_rows(values_only=True) for sheet in book.worksheets}


@contextmanager
def _xls_sheets(path: Path) -> Iterator[Sheets]:
    import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    with xlrd.open_workbook(str(path), logfile=io.StringIO()) as book:
        yield {
            sheet.name: ([value(cell) for cell in row] for row in sheet.get_rows())
            for sheet in book.sheets()
        }


def _as_text(rows: Iterable[Sequence[Any]], decimal: str) -> Iterator[list[str]]:
    for count, values in enumerate(rows):
        cells = [_cell_text(value, decimal) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        limits.check_shape(count, len(cells))
        yield cells


def _cell_text(value: Any, decimal: str) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # A fourth decimal keeps a true number from looking like thousands.
        padding = "0" if text[-4:-3] == "." and "e" not in text else ""
        return text.replace(".", decimal) + padding
    if isinstance(value, datetime.datetime | datetime.time):
        return value.isoformat()
    return "" if value is None else str(value).strip()


def _choose_sheet(heads: dict[str, list[list[str]]], wanted: str | int | None) -> str:
    names = list(heads)
    if wanted is not None:
        by_number = {str(number): name for number, name in enumerate(names, start=1)}
        known = by_number | {name.strip().casefold(): name for name in names}
        if (key := str(wanted).strip().casefold()) not in known:
            raise InputError(
                f"there is no sheet {wanted!r} (--sheet). The sheets are {listed(names)}."
            )
        return known[key]
    numeric_rows = {
        name: sum(any(kind_of(cell) is Kind.NUMBER for cell in cells) for cells in rows)
        for name, rows in heads.items()
    }
    # A cover sheet may hold a number or two.
    enough = max(1, min(5, max(numeric_rows.values())))
    tables = [name for name in names if numeric_rows[name] >= enough]
    if len(tables) > 1:
        raise InputError(f"the sheets {listed(tables)} all hold numbers. Choose one with --sheet.")
    return (tables or names)[0]
