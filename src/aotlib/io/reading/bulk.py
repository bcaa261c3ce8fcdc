"""The quick way through a large, regular text file.

Arrow types a column only when its first rows prove the decimal mark, and it refuses any cell or row
that does not fit. The caller then reads the file row by row, which finds and names the fault.
"""

from collections.abc import Collection
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from aotlib.io.reading import limits
from aotlib.io.reading.cells import Cells, Row
from aotlib.io.reading.layout import Layout, is_blank, is_footer
from aotlib.io.reading.number_text import WrittenNumbers
from aotlib.io.reading.options import ReadOptions
from aotlib.io.reading.separators import split_rows
from aotlib.io.reading.vocabulary import MISSING

MIN_BYTES = 2_000_000


def read_in_bulk(
    path: Path,
    source: str,
    encoding: str,
    separator: str,
    layout: Layout,
    first_rows: list[Row],
    options: ReadOptions,
    labels: Collection[str],
) -> Cells | None:
    """The file's cells, or None if it is small or irregular."""
    width = len(layout.headers)
    sample = [row.cells for row in first_rows if len(row.cells) == width]
    if path.stat().st_size < MIN_BYTES or not sample or not separator.isascii():
        return None
    if encoding.startswith(("utf-16", "utf-32")) or not _ends_plainly(
        path, encoding, separator, layout
    ):
        return None
    marks = [_proven_mark(column) for column in zip(*sample, strict=True)]
    decimal = options.decimal or next(filter(None, marks), ".")
    kept_as_text = {label.strip().casefold() for label in labels}
    types = {
        str(position): pa.float64()
        if mark == decimal and header.casefold() not in kept_as_text
        else pa.string()
        for position, (header, mark) in enumerate(zip(layout.headers, marks, strict=True))
    }
    missing = [*(options.missing or ()), *MISSING]
    try:
        table = _parse(path, encoding, separator, first_rows[0].line - 1, types, decimal, missing)
    except pa.ArrowInvalid:
        return None
    columns = [
        pc.utf8_trim_whitespace(column) if pa.types.is_string(column.type) else column
        for column in table.columns
    ]
    return Cells(source, layout.headers, columns, decimal=decimal if decimal in marks else None)


def _proven_mark(cells: tuple[str, ...]) -> str | None:
    """The decimal mark of a column of undecorated numbers, if its cells prove one."""
    filled = [cell.strip() for cell in cells if cell.strip().lower() not in MISSING]
    if any(cell.strip("0123456789.,eE+-") or ("." in cell and "," in cell) for cell in filled):
        return None
    mark = WrittenNumbers(pa.chunked_array([filled], pa.string())).proven_mark()
    return mark if mark and any(mark in cell for cell in filled) else None


def _ends_plainly(path: Path, encoding: str, separator: str, layout: Layout) -> bool:
    """Whether the file has no footer, and no quotes after a space, which Arrow would keep."""
    with path.open("rb") as handle:
        handle.seek(max(0, path.stat().st_size - limits.MAX_LINE_CHARACTERS))
        last = handle.read().decode(encoding, errors="replace").rstrip("\r\n").splitlines()[-1]
    cells = next(split_rows([last], separator)).cells
    return not (f'{separator} "' in last or is_blank(cells) or is_footer(cells, layout.kinds))


def _parse(
    path: Path,
    encoding: str,
    separator: str,
    skip: int,
    types: dict[str, pa.DataType],
    decimal: str,
    missing: list[str],
) -> pa.Table:
    from pyarrow import csv

    cases = {case for word in missing for case in (word, word.upper(), word.title())}
    reading = csv.ReadOptions(
        column_names=list(types), skip_rows=skip, encoding=encoding, block_size=2**22
    )
    converting = csv.ConvertOptions(
        column_types=types, null_values=sorted(cases), decimal_point=decimal
    )
    parsing = csv.ParseOptions(delimiter=separator, newlines_in_values=True)
    batches, rows = [], 0
    # An open file keeps Arrow from guessing a compression from the name.
    with (
        pa.OSFile(str(path)) as handle,
        csv.open_csv(handle, reading, parsing, converting) as parts,
    ):
        for batch in parts:
            rows += batch.num_rows
            limits.check_shape(rows, len(types))
            batches.append(batch)
    return pa.Table.from_batches(batches, pa.schema(types))
