"""A column of written dates, read with the whole column as evidence for the order of its fields."""

import datetime
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from aotlib.errors import InputError
from aotlib.io.reading.cells import Cells, as_mask
from aotlib.io.reading.dates.spellings import DATE_THEN_CLOCK, clock_fields, date_fields
from aotlib.io.reading.vocabulary import MISSING

ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
STAMP = "datetime64[us]"
NOT_A_DATE = np.datetime64("NaT", "us")


class Stamps(NamedTuple):
    written: np.ndarray  # The local date and time; NaT where the cell is empty.
    offsets: np.ndarray | None = None  # From UTC, as timedeltas.


def read_dates(cells: Cells, position: int, order: str | None) -> Stamps:
    text = cells.text(position)
    try:
        # Arrow accepts nothing but ISO 8601 without an offset here.
        return Stamps(pc.cast(text, pa.timestamp("us")).to_numpy())
    except pa.ArrowInvalid:
        pass
    absent = as_mask(pc.is_in(pc.utf8_lower(text), pa.array(sorted(MISSING))))
    parts = pc.extract_regex(pc.replace_substring_regex(text, r"\s+", " "), DATE_THEN_CLOCK)
    days = _read_days(cells, position, pc.struct_field(parts, "date"), absent, order)
    clock, offsets = read_clocks(cells, position, pc.struct_field(parts, "clock"))
    return Stamps(days + clock, offsets)


def read_clocks(cells: Cells, position: int, text: pa.ChunkedArray) -> tuple[np.ndarray, ...]:
    """Times of day and their offsets from UTC, both as timedeltas."""
    spellings, codes = _distinct(text)
    clocks = [clock_fields(spelling) for spelling in spellings]
    if None in clocks:
        row = int(np.argmax(codes == clocks.index(None)))
        raise InputError(f"{cells.cite(position, row)}, which is not a valid time of day.")
    microseconds, minutes = np.array(clocks, dtype=np.int64)[codes].T
    return microseconds.astype("timedelta64[us]"), minutes.astype("timedelta64[m]")


def calendar_days(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Dates from whole numbers, NaT where there is no such day."""
    # A two-digit year is the latest such year that does not lie well in the future.
    latest = datetime.date.today().year + 1
    year = np.where(year < 100, latest - (latest - year) % 100, year)
    months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    valid = (year >= 1000) & (year <= 2999) & (month >= 1) & (month <= 12)
    valid &= days.astype("datetime64[M]") == months
    return np.where(valid, days.astype(STAMP), NOT_A_DATE)


def _distinct(text: pa.ChunkedArray) -> tuple[list[str], np.ndarray]:
    spellings = pc.unique(text)
    return spellings.to_pylist(), pc.index_in(text, spellings).to_numpy()


def _read_days(
    cells: Cells, position: int, text: pa.ChunkedArray, absent: np.ndarray, order: str | None
) -> np.ndarray:
    spellings, codes = _distinct(text)
    fields = [date_fields(spelling) for spelling in spellings]
    readings = {}
    for candidate in [order] if order else ORDER_NAMES:
        triples = [found.get("any") or found.get(candidate, (0, 0, 0)) for found in fields]
        readings[candidate] = calendar_days(*np.array(triples).T)[codes]
    faults = {name: np.flatnonzero(np.isnat(days) & ~absent) for name, days in readings.items()}
    valid = {name: days for name, days in readings.items() if faults[name].size == 0}
    if not valid:
        best = min(faults, key=lambda name: faults[name].size)
        row = faults[best][0]
        depends = set(fields[codes[row]]) - {"any"}
        reading = f" when read {ORDER_NAMES[best]} (--date-order {best})" if depends else ""
        raise InputError(
            f"{cells.cite(position, row)}, which is not a date{reading}. "
            "Correct it, or use --date-column to name another column or none."
        )
    return _choose_reading(cells, position, valid, absent)


def _choose_reading(
    cells: Cells, position: int, valid: dict[str, np.ndarray], absent: np.ndarray
) -> np.ndarray:
    readings: dict[str, np.ndarray] = {}
    for name, days in valid.items():
        if not any(np.array_equal(days, other, equal_nan=True) for other in readings.values()):
            readings[name] = days
    first, *others = readings.values()
    if not others:
        return first
    likely = _likely_orders({name: days[~absent] for name, days in readings.items()})
    example = cells.cite(position, int(np.argmax((first != others[0]) & ~absent)))
    if len(likely) != 1:
        raise InputError(
            f"{example}, which could be {' or '.join(ORDER_NAMES[name] for name in readings)}, and "
            f"no date in the file settles it. Use --date-order {' or '.join(readings)}."
        )
    if {"dmy", "mdy"} <= set(readings):
        cells.warn(
            f"{example}. Dates are read {ORDER_NAMES[likely[0]]}, because only then do they follow "
            "each other regularly. Use --date-order to confirm or change that."
        )
    return readings[likely[0]]


def _likely_orders(readings: dict[str, np.ndarray]) -> list[str]:
    """The orders under which the dates run one way, in steps of like size."""
    steps = {name: np.diff(days).astype(np.int64) for name, days in readings.items()}
    steps = {name: step[step != 0] for name, step in steps.items()}
    if min(step.size for step in steps.values()) < 12:
        return list(readings)
    turns = {name: min(np.mean(step > 0), np.mean(step < 0)) for name, step in steps.items()}
    # Stacked trials turn back once each, so a few turns are allowed.
    ordered = [name for name in steps if turns[name] == min(turns.values()) <= 0.05]
    if len(ordered) == 1:
        return ordered
    sizes = {name: np.abs(steps[name]) for name in ordered}
    return [name for name in ordered if sizes[name].max() <= 10 * np.median(sizes[name])]
