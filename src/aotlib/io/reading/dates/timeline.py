"""Which columns say when each row was observed, and what they say."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from aotlib.errors import InputError
from aotlib.io.reading import vocabulary as words
from aotlib.io.reading.cells import Cells, as_mask
from aotlib.io.reading.dates.numeric import packed_clocks, read_numeric_dates
from aotlib.io.reading.dates.written import NOT_A_DATE, calendar_days, read_clocks, read_dates
from aotlib.io.reading.layout.kinds import Kind, mostly
from aotlib.io.reading.notes import note
from aotlib.io.reading.numbers.columns import NumberReader
from aotlib.io.reading.options import ReadOptions


@dataclass
class Timeline:
    positions: list[int]  # The columns used, the main one first.
    written: np.ndarray
    offsets: np.ndarray | None = None


def find_timeline(
    numbers: NumberReader, options: ReadOptions, taken: Collection[int], series: Collection[int]
) -> Timeline | None:
    """The dates of the rows. Columns in `taken` are labels; those in `series` stay numbers."""
    cells = numbers.cells
    if str(options.date_column).lower() == "none" and options.date_column is not None:
        return None
    free = [position for position in range(len(cells.names)) if position not in taken]
    keys = {position: words.key(cells.headers[position]) for position in free}
    spare = {position: key for position, key in keys.items() if position not in series}
    timeline: Timeline | None
    if options.date_column is not None:
        timeline = _from_chosen(numbers, cells.find(options.date_column, "--date-column"), options)
    else:
        timeline = (
            _from_text(cells, keys, options.date_order)
            or _from_parts(numbers, spare)
            or next(filter(None, (_from_numbers(numbers, p, options) for p in spare)), None)
        )
    if timeline is None:
        _refuse_unread_dates(numbers, spare)
        return None
    _add_time_of_day(numbers, timeline, spare)
    return timeline


def check_dated(cells: Cells, timeline: Timeline, rows: np.ndarray) -> None:
    """Refuse the first of these rows that has no valid date."""
    undated = rows & np.isnat(timeline.written)
    if undated.any():
        raise InputError(
            f"{cells.cite(timeline.positions[0], int(np.argmax(undated)))}, so that row has values "
            "but no valid date or time. Correct or remove the row."
        )


def without_stray_rows(cells: Cells, timeline: Timeline, filled: np.ndarray) -> np.ndarray:
    """Which rows count as filled, once an undated first or last one is taken for a remark."""
    filled = filled.copy()
    rows = np.flatnonzero(filled)
    for row in (rows[0], rows[-1]) if len(rows) > 2 else ():
        if str(cells.text(timeline.positions[0])[int(row)]).lower() in words.MISSING:
            filled[row] = False
            note(
                cells.source,
                f"{cells.place(row)} has no date and is left out; --as-written refuses it.",
            )
    return filled


def _from_chosen(numbers: NumberReader, position: int, options: ReadOptions) -> Timeline:
    cells = numbers.cells
    if not numbers.is_numeric(position):
        return Timeline([position], *read_dates(cells, position, options.date_order))
    if timeline := _from_numbers(numbers, position, options):
        return timeline
    years = _whole_numbers(numbers, position)
    if years is None or not np.all((years >= 1000) & (years <= 2999)):
        raise InputError(f"{cells.cite(position, 0)}; it does not hold dates (--date-column).")
    return Timeline([position], calendar_days(years, np.ones_like(years), np.ones_like(years)))


def _from_text(cells: Cells, keys: dict[int, str], order: str | None) -> Timeline | None:
    texts = [position for position in keys if pa.types.is_string(cells.columns[position].type)]
    dated = [position for position in texts if mostly(Kind.DATE, cells.sample(position))]
    if not dated:
        return None
    main = min(dated, key=lambda position: keys[position] not in words.DATE)
    # Terminals put instruments side by side, each with the dates of its own trading days.
    twins = [p for p in dated if p != main and keys[p].rstrip("0123456789") == keys[main]]
    for twin in twins:
        differs = as_mask(pc.not_equal(cells.text(main), cells.text(twin)))
        if differs.any():
            raise InputError(
                f"{cells.cite(twin, int(np.argmax(differs)))}, unlike column "
                f"{cells.names[main]!r}. Line the series up on one column of dates, or choose one "
                "with --date-column."
            )
    return Timeline([main], *read_dates(cells, main, order))


def _from_numbers(numbers: NumberReader, position: int, options: ReadOptions) -> Timeline | None:
    written = read_numeric_dates(numbers, position, options)
    return None if written is None else Timeline([position], written)


def _from_parts(numbers: NumberReader, keys: dict[int, str]) -> Timeline | None:
    """Separate columns for the year, the month and perhaps the day."""
    year, month, day = (_named(keys, names) for names in (words.YEAR, words.MONTH, words.DAY))
    if year is None or month is None:
        return None
    positions = [position for position in (year, month, day) if position is not None]
    parts = [_whole_numbers(numbers, position) for position in positions]
    if parts[1] is None:
        names = numbers.cells.text(month).to_pylist()
        parts[1] = np.array([words.MONTH_NUMBERS.get(words.key(name), 0) for name in names])
    fields = [part for part in parts if part is not None]
    if len(fields) < len(parts):
        return None
    days = calendar_days(*[*fields, np.ones_like(fields[0])][:3])
    if np.isnat(days).mean() > 0.5:
        return None
    return Timeline(positions, np.where(fields[0] < 0, NOT_A_DATE, days))


def _named(keys: dict[int, str], names: frozenset[str]) -> int | None:
    return next((position for position, key in keys.items() if key in names), None)


def _whole_numbers(numbers: NumberReader, position: int) -> np.ndarray | None:
    """The column as integers with -1 for missing, or None if it holds anything else."""
    values = numbers.read(position) if numbers.is_numeric(position) else None
    if values is None or np.nanmax(values % 1) > 0 or np.nanmax(np.abs(values)) > 1e9:
        return None
    return np.nan_to_num(values, nan=-1).astype(np.int64)


def _add_time_of_day(numbers: NumberReader, timeline: Timeline, keys: dict[int, str]) -> None:
    cells = numbers.cells
    days = timeline.written.astype("datetime64[D]")
    if np.any((days != timeline.written) & ~np.isnat(days)):
        return
    keys = {position: key for position, key in keys.items() if position not in timeline.positions}
    for position, key in keys.items():
        beside = position - 1 in timeline.positions
        if (beside or key in words.TIME) and mostly(Kind.CLOCK, cells.sample(position)):
            clock, timeline.offsets = read_clocks(cells, position, cells.text(position))
            clock[as_mask(pc.equal(cells.text(position), ""))] = np.timedelta64("NaT", "us")
            _advance(timeline, position, clock)
            return
    column = _named(keys, words.HOUR | words.TIME - {"t"})
    values = None if column is None else _whole_numbers(numbers, column)
    if column is None or values is None:
        return
    # Numbers are times of day only where the dates need them, or as a terminal's 000000.
    if values.any() and np.unique(days).size == days.size:
        return
    digits = pc.max(pc.utf8_length(cells.text(column))).as_py()
    scale = 10**4 if values.max() <= 24 else 100 if digits <= 4 else 1
    clock = packed_clocks(values * scale)
    if np.isnat(clock).mean() > 0.1:
        return
    _advance(timeline, column, clock)
    for names, unit in ((words.MINUTE | {"min", "mn", "mm"}, "m"), (words.SECOND | {"sec"}, "s")):
        following = timeline.positions[-1] + 1
        if (
            keys.get(following) in names
            and (part := _whole_numbers(numbers, following)) is not None
        ):
            _advance(timeline, following, part.astype(f"timedelta64[{unit}]"))


def _advance(timeline: Timeline, position: int, time: np.ndarray) -> None:
    timeline.written = timeline.written + time
    timeline.positions.append(position)


def _refuse_unread_dates(numbers: NumberReader, keys: dict[int, str]) -> None:
    """To ignore a column called 'date' could leave the rows newest first."""
    cells = numbers.cells
    for position, key in keys.items():
        if key in words.DATE - {"data"} and not numbers.is_numeric(position):
            text = cells.text(position)
            written = as_mask(pc.match_substring_regex(text, r"\d"))
            if written.any() and not mostly(Kind.CLOCK, cells.sample(position)):
                raise InputError(
                    f"{cells.cite(position, int(np.argmax(written)))}, which is not a date in a "
                    "known form. Write dates like 2024-01-31, or use --date-column none to take "
                    "the rows in the order of the file."
                )
