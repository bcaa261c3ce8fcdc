"""The rows of a text file or a sheet, gathered into columns."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from aotlib.errors import InputError
from aotlib.io.reading import limits
from aotlib.io.reading.cells import Cells, Row
from aotlib.io.reading.layout.body import Layout, is_blank, is_comment, without_footer
from aotlib.io.reading.layout.kinds import Kind

_BATCH_CELLS = 200_000
_FOOTER_ROWS = 200


def gather(body: Iterator[Row], layout: Layout, source: str, line_word: str) -> Cells:
    """Works in batches, because Python's strings take ten times the room of Arrow's."""
    width = len(layout.headers)
    batch_rows = _BATCH_CELLS // width + _FOOTER_ROWS
    chunks: list[list[pa.Array]] = [[] for _ in range(width)]
    lines = [np.empty(0, dtype=np.int64)]
    pending = list(islice(body, batch_rows))
    while pending:
        following = list(islice(body, batch_rows))
        if len(following) < batch_rows:
            pending = without_footer(pending + following, layout.kinds, source, line_word)
            following = []
        rows = _regular_rows(pending, layout, line_word)
        lines.append(np.array([row.line for row in rows], dtype=np.int64))
        limits.check_shape(sum(map(len, lines)), width)
        flat = pa.array([cell for row in rows for cell in row.cells], pa.string())
        flat = pc.utf8_trim_whitespace(flat)
        for position, chunk in enumerate(chunks):
            chunk.append(flat.take(np.arange(position, len(flat), width)))
        pending = following
    columns = [pa.chunked_array(chunk, pa.string()) for chunk in chunks]
    cells = Cells(source, layout.headers, columns, np.concatenate(lines), line_word)
    layout.annotate(cells)
    return cells


def _regular_rows(rows: list[Row], layout: Layout, line_word: str) -> list[Row]:
    width = len(layout.headers)
    needed = width
    while needed and not layout.headers[needed - 1] and layout.kinds[needed - 1] is Kind.MISSING:
        needed -= 1
    regular = []
    for row in rows:
        cells = row.cells
        if is_comment(cells, layout.kinds):
            continue
        if len(cells) == width:
            regular.append(row)
        elif is_blank(cells):
            continue
        elif _lacks_nothing(cells, needed, width) or (
            row is rows[-1] and _is_part_year(cells, layout)
        ):
            regular.append(Row(row.line, (cells + [""] * width)[:width]))
        else:
            cause = (
                "Look for a number with an unquoted comma"
                if len(cells) > width
                else "Look for a cut-off line, a lost separator or an unclosed quotation mark"
            )
            raise InputError(
                f"{line_word} {row.line} has {len(cells)} cells where the table has {width} "
                f"columns. {cause}, or use --separator."
            )
    return regular


def _lacks_nothing(cells: list[str], needed: int, width: int) -> bool:
    """Whether only empty cells or a comment set the row's length apart."""
    surplus = cells[width:]
    return len(cells) >= needed and (is_blank(surplus) or is_comment(surplus))


def _is_part_year(cells: list[str], layout: Layout) -> bool:
    """The current year, in a table with a year a row and a month a column."""
    return len(cells) <= 12 < len(layout.headers) < 20 and bool(re.fullmatch(r"20\d\d", cells[0]))
