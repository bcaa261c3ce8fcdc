"""The quick way through a long, regular text file.

Arrow types a column only when its first rows prove the decimal mark, and it refuses any cell or row
that does not fit. The caller then reads the file row by row, which finds and names the fault.
"""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from aotlib.io.reading import limits
from aotlib.io.reading.cells import Cells, Row
from aotlib.io.reading.formats.separators import split_rows
from aotlib.io.reading.layout.body import Layout, is_footer, without_footer
from aotlib.io.reading.numbers.spellings import WrittenNumbers
from aotlib.io.reading.options import ReadOptions
from aotlib.io.reading.vocabulary import MISSING

MIN_BYTES = 50_000
# Below this size, exact line numbers in messages are worth more than speed.
_LARGE_BYTES = 5_000_000
_TAIL_BYTES = 2**18


@dataclass(frozen=True)
class TextFile:
    path: Path
    source: str
    encoding: str
    separator: str


def read_in_bulk(
    file: TextFile,
    layout: Layout,
    first_rows: list[Row],
    options: ReadOptions,
    labels: Collection[str],
) -> Cells | None:
    """The file's cells, or None if it is short or irregular."""
    size = file.path.stat().st_size
    sample = [row.cells for row in first_rows[:100] if len(row.cells) == len(layout.headers)]
    wide_characters = file.encoding.startswith(("utf-16", "utf-32"))
    if size < MIN_BYTES or not sample or wide_characters or not file.separator.isascii():
        return None
    if (ending := _find_footer(file, layout, size)) is None:
        return None
    end, footer = ending
    marks = [_proven_mark(column) for column in zip(*sample, strict=True)]
    decimal = options.decimal or next(filter(None, marks), ".")
    kept_as_text = {label.strip().casefold() for label in labels}
    types = [
        pa.float64() if mark == decimal and header.casefold() not in kept_as_text else pa.string()
        for header, mark in zip(layout.headers, marks, strict=True)
    ]
    first_line = first_rows[0].line
    try:
        table = _parse(file, first_line, end, types, decimal, options.missing or ())
    except pa.ArrowInvalid:
        return None
    last_line = _count_lines(file.path, end)
    lines = np.arange(first_line, last_line + 1)
    if len(lines) != table.num_rows and size < _LARGE_BYTES:
        return None
    notes = [Row(line, cells) for line, cells in enumerate(footer, start=last_line + 1)]
    without_footer(notes, layout.kinds, file.source, "line")
    columns = [
        pc.utf8_trim_whitespace(column) if pa.types.is_string(column.type) else column
        for column in table.columns
    ]
    if pa.types.is_string(columns[0].type) and _has_comments(columns[0]):
        return None
    cells = Cells(
        file.source,
        layout.headers,
        columns,
        lines=lines if len(lines) == table.num_rows else None,
        decimal=decimal if decimal in marks else None,
    )
    layout.annotate(cells)
    return cells


def _has_comments(first_column: pa.ChunkedArray) -> bool:
    return any(pc.any(pc.starts_with(first_column, mark)).as_py() for mark in "#%")


def _proven_mark(cells: tuple[str, ...]) -> str | None:
    """The decimal mark of a column of undecorated numbers, if its cells prove one."""
    filled = [cell.strip() for cell in cells if cell.strip().lower() not in MISSING]
    joined = "".join(filled)
    if joined.strip("0123456789.,eE+-") or ("." in joined) == ("," in joined):
        return None
    mark = WrittenNumbers(pa.chunked_array([filled], pa.string())).proven_mark()
    return mark if mark and mark in joined else None


def _find_footer(file: TextFile, layout: Layout, size: int) -> tuple[int, list[list[str]]] | None:
    """The byte at which the data ends, and the rows after it."""
    with file.path.open("rb") as handle:
        handle.seek(max(0, size - _TAIL_BYTES))
        tail = handle.read().splitlines(keepends=True)[1:]
    end = size
    footer: list[list[str]] = []
    for raw in reversed(tail[-200:]):
        line = raw.decode(file.encoding, errors="replace")
        cells = next(split_rows([line], file.separator)).cells
        if not is_footer(cells, layout.kinds):
            # Arrow would keep the quotation marks of a cell that follows a space.
            return None if f'{file.separator} "' in line else (end, footer)
        footer.insert(0, cells)
        end -= len(raw)
    return None


def _count_lines(path: Path, end: int) -> int:
    breaks = 0
    with path.open("rb") as handle:
        # The last byte is left out, so that a final line counts with or without its line break.
        while block := handle.read(min(2**22, end - 1 - handle.tell())):
            breaks += block.count(b"\n")
    return breaks + 1


def _parse(
    file: TextFile,
    first_line: int,
    end: int,
    types: list[pa.DataType],
    decimal: str,
    missing: Collection[str],
) -> pa.Table:
    from pyarrow import csv

    schema = pa.schema({str(position): kind for position, kind in enumerate(types)})
    nulls = {case for word in (*MISSING, *missing) for case in (word, word.upper(), word.title())}
    reading = csv.ReadOptions(
        column_names=schema.names,
        skip_rows=first_line - 1,
        encoding=file.encoding,
        block_size=max(2**20, 2000 * len(types)),
    )
    parsing = csv.ParseOptions(delimiter=file.separator, newlines_in_values=True)
    converting = csv.ConvertOptions(
        column_types=schema, null_values=sorted(nulls), decimal_point=decimal
    )
    batches, rows = [], 0
    with pa.OSFile(str(file.path)) as handle:
        for batch in csv.open_csv(handle.get_stream(0, end), reading, parsing, converting):
            rows += batch.num_rows
            limits.check_shape(rows, len(types))
            batches.append(batch)
    return pa.Table.from_batches(batches, schema)
