"""One monthly series, laid out with a year a row and a month a column."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from aotlib.io.reading import vocabulary as words
from aotlib.io.reading.cells import Cells, as_mask, stem
from aotlib.io.reading.notes import note
from aotlib.io.reading.numbers.columns import SENTINELS, NumberReader
from aotlib.io.reading.options import ReadOptions

MONTHS = 12
_YEAR = r"^(?:1[0-9]|2[0-2])\d\d(?:\.0*)?$"


def unfolded(cells: Cells, options: ReadOptions, columns: Sequence[str] = ()) -> Cells:
    """A grid of months as one dated column, and any other table as it is."""
    if options.as_written or options.date_column is not None or len(cells.names) <= MONTHS:
        return cells
    first = _first_month(cells, options)
    if first is None or any(name in cells.names[first:] for name in columns):
        return cells
    years = [
        p for p in range(first) if as_mask(pc.match_substring_regex(cells.text(p), _YEAR)).all()
    ]
    if not years:
        return cells
    numbers = NumberReader(cells, options)
    months = [numbers.read(position) for position in range(first, first + MONTHS)]
    if any(month is None for month in months):
        return cells
    values = np.column_stack([month for month in months if month is not None]).ravel()
    year = pc.cast(cells.text(years[-1]), pa.float64()).to_numpy().astype(int)
    dates = (MONTHS * (year[:, None] - 1970) + np.arange(MONTHS)).ravel().astype("datetime64[M]")
    done = "a year a row and a month a column are read as one monthly series"
    if (code := _padding_code(values, dates)) is not None:
        values = np.where(values == code, np.nan, values)
        done += f", with {code:g} as missing"
    note(cells.source, f"{done}; --as-written keeps the columns.")

    observed = dates[~np.isnan(values)] if np.isfinite(values).any() else dates
    kept = np.flatnonzero((dates >= observed.min()) & (dates <= observed.max()))
    rows = kept // MONTHS
    beside = [position for position in range(first) if position != years[-1]]
    return Cells(
        cells.source,
        ["date", stem(cells.source), *(cells.headers[position] for position in beside)],
        [
            pa.chunked_array([pa.array(dates[kept].astype("datetime64[D]").astype(str))]),
            pa.chunked_array([pa.array(values[kept])]),
            *(cells.columns[position].take(rows) for position in beside),
        ],
        None if cells.lines is None else cells.lines[rows],
        cells.line_word,
    )


def _first_month(cells: Cells, options: ReadOptions) -> int | None:
    """Where the twelve months begin: by their names, or else by the table's shape."""
    keys = [words.key(header) for header in cells.headers]
    named = [words.MONTH_NUMBERS.get(key) for key in keys]
    numbered = [int(digits) if (digits := key.lstrip("m")).isdecimal() else None for key in keys]
    calendar = list(range(1, MONTHS + 1))
    for first in range(1, min(5, len(keys) - MONTHS + 1)):
        if named[first : first + MONTHS] == calendar:
            return first
        if numbered[first : first + MONTHS + 1] in (calendar, [*calendar, None]):
            return first
    if any(keys) or len(keys) > MONTHS + 2 or len(cells) < 3:
        return None
    columns = list(map(NumberReader(cells, options).read, range(len(keys))))
    if any(column is None for column in columns):
        return None
    table = np.column_stack([column for column in columns if column is not None])
    yearly = np.median(np.abs(np.diff(table[:, 0]))) == 1
    return 1 if yearly and (len(keys) == MONTHS + 1 or _ends_in_a_summary(table)) else None


def _ends_in_a_summary(table: np.ndarray) -> bool:
    """Whether a fourteenth column is the year's mean or total, up to rounding."""
    months, last = table[:, 1:-1], table[:, -1]
    spread = np.median(months.std(axis=1))
    summaries = (months.mean(axis=1), months.sum(axis=1))
    return any(np.mean(np.abs(own - last) <= 0.1 * spread) > 0.8 for own in summaries)


def _padding_code(values: np.ndarray, dates: np.ndarray) -> float | None:
    """A code such as -999.9 that fills the first or last year, outside the other values' range."""
    for code in (values[np.argmax(dates)], values[np.argmin(dates)]):
        rest = values[(values != code) & ~np.isnan(values)]
        if code in SENTINELS and rest.size and not rest.min() < code < rest.max():
            return float(code)
    return None
