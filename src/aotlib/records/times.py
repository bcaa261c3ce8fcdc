"""Finding the times of a table's rows, in its index or among its columns."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from aotlib.core.types import Array
from aotlib.errors import InputError
from aotlib.io.reading import vocabulary as words

DATE_LIKE = re.compile(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}")
CALENDAR_PARTS = words.MONTH | words.DAY | words.HOUR | words.MINUTE | words.PERIOD
_TIME_NAMES = words.TIME | words.DATE - {"data"} | words.YEAR | CALENDAR_PARTS
_STEP_NAMES = {"sample", "samples", "step", "frame", "scan", "tr", "tick", "wave", "round"}
_TIME_WITHIN = re.compile(r"year|yr|date|time|period|month|week|quarter|qtr")
_SECONDS = {"us": 1e-6, "μs": 1e-6, "h": 3600.0, "d": 86400.0}
_SECONDS |= dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 1e-3)
_SECONDS |= dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0)
_SECONDS |= dict.fromkeys(("min", "minute", "minutes"), 60.0)
_SECONDS |= dict.fromkeys(("hr", "hour", "hours"), 3600.0) | {"day": 86400.0, "days": 86400.0}
_PERIOD_TEXT = re.compile(r"^(\d{4})[-:/. ]?([QM]?)(\d{1,2})$", re.IGNORECASE)
_FORMATS = ("ISO8601", "%b %Y", "%B %Y", "%b-%Y", "%m/%Y", "%m-%Y", "%Y %b", "%Y-%b", "%d %b %Y")


@dataclass(frozen=True)
class Times:
    """`stamps` are dates, durations or plain numbers. `columns` are those they came from."""

    stamps: pd.Index
    name: str
    columns: tuple[Any, ...] = ()
    inferred: bool = True

    @property
    def dated(self) -> bool:
        return isinstance(self.stamps, pd.DatetimeIndex)

    @property
    def in_seconds(self) -> bool:
        return self.stamps.dtype.kind in "mM"

    def elapsed(self) -> Array:
        if not self.in_seconds:
            return self.stamps.to_numpy(float)
        ticks = self.stamps.asi8
        return (ticks - ticks.min()) / (
            np.timedelta64(1, "s") / np.timedelta64(1, self.stamps.unit)
        )


def is_time_name(name: Any) -> bool:
    first, *rest = words.words_of(str(name)) or [""]
    in_units = first == "t" and len(rest) == 1 and rest[0] in _SECONDS
    return words.key(str(name)) in _TIME_NAMES or first == "time" or in_units


def _from_months(months: Array) -> pd.DatetimeIndex:
    """From months since the year 0."""
    since_1970 = np.rint(months).astype(int) - 1970 * 12
    return pd.DatetimeIndex(since_1970.astype("datetime64[M]").astype("datetime64[s]"))


def _from_text(text: pd.Index) -> pd.DatetimeIndex | None:
    first = str(text.dropna()[0]).strip()
    if not re.search(r"\d{4}", first) and not DATE_LIKE.match(first):
        return None
    if _PERIOD_TEXT.match(first):
        parts = text.str.strip().str.extract(_PERIOD_TEXT)
        year, number = parts[0].astype(float), parts[2].astype(float)
        months = np.where(parts[1].str.upper() == "Q", 3, 1) * (number - 1)
        if year.between(1000, 2300).all() and months.between(0, 11).all():
            return _from_months((12 * year + months).to_numpy())
        return None
    for spelling in _FORMATS:
        for utc in (False, True):
            try:
                return pd.DatetimeIndex(pd.to_datetime(text, format=spelling, utc=utc))
            except ValueError:
                continue
    if DATE_LIKE.match(first):
        # Left as text, dates that run newest first would turn every flow around.
        raise InputError(
            f"The table holds dates as text, such as {first!r}. Convert them with "
            "pandas.to_datetime, or read the file with aotlib.read_table."
        )
    return None


def as_dates(stamps: pd.Index) -> pd.DatetimeIndex | None:
    """Dates, periods, and dates written as text."""
    if isinstance(stamps, pd.CategoricalIndex):
        stamps = pd.Index(np.asarray(stamps))
    if isinstance(stamps, pd.PeriodIndex):
        return stamps.to_timestamp()
    if stamps.dtype.kind == "M" or stamps.inferred_type in ("date", "datetime"):
        return pd.DatetimeIndex(stamps)
    return _from_text(stamps) if stamps.inferred_type == "string" and stamps.notna().any() else None


def _are_years(values: Array) -> bool:
    return bool(values.min() >= 1500 and values.max() <= 2100 and not (values % 1).any())


def _from_numbers(values: Array, name: Any) -> pd.Index:
    """Years, 202001, 20200131 and Unix times as dates, and numbers with a unit as durations."""
    key, low, high = words.key(str(name)), values.min(), values.max()
    unit = next((word for word in words.words_of(str(name))[::-1] if word in _SECONDS), None)
    if unit and high * _SECONDS[unit] < 9e8:
        return pd.to_timedelta(values * _SECONDS[unit], unit="s")
    in_months = np.abs(12 * values - np.rint(12 * values)).max() < 0.07
    if in_months and low >= 1000 and high <= 2300 and (low >= 1500 or key in words.YEAR):
        return _from_months(12 * values)
    for spelling, size in (("%Y%m", 1e2), ("%Y%m%d", 1e4)):
        if low >= 1500 * size and high < 2101 * size and not (values % 1).any():
            dates = pd.to_datetime(values.astype(int).astype(str), format=spelling, errors="coerce")
            if not dates.hasnans:
                return dates
    for per_second in (1, 1e3, 1e6, 1e9):
        if low / per_second > 6e8 and high / per_second < 4e9:
            return pd.to_datetime(np.rint(values / per_second * 1e6).astype(int), unit="us")
    return pd.Index(values)


def evenly_stepped(steps: Array, share: float) -> bool:
    """A counter may pause or start afresh, but unlike a rounded measurement never steps back."""
    steps = steps[steps != 0]
    if len(steps) == 0:
        return False
    usual = np.quantile(steps, 0.5, method="nearest")
    onward, back = (np.mean(np.abs(steps - own) <= 0.05 * abs(usual)) for own in (usual, -usual))
    return bool(onward >= share and back < 0.02)


def _counts_time(values: Array, name: Any, groups: Array) -> bool:
    """Whether a numeric column is a clock. The less its name says, the more its values must."""
    key, plain = words.key(str(name)), is_time_name(name)
    hinted = plain or key in _STEP_NAMES or bool(_TIME_WITHIN.search(key))
    if not (hinted or 1500 <= values[0] <= 2100) or not np.isfinite(values).all():
        return False
    steps = np.diff(values[np.argsort(groups, kind="stable")])[np.diff(np.sort(groups)) == 0]
    if not hinted:
        return len(steps) > 5 and _are_years(values) and evenly_stepped(steps, 0.95)
    monotone = steps.any() and (np.all(steps >= 0) or np.all(steps <= 0))
    if (plain and monotone) or evenly_stepped(steps, 0.6):
        return True
    # Shuffled rows: every time occurs once in each group.
    unique = not pd.MultiIndex.from_arrays([groups, values]).has_duplicates
    years = "year" in key and _are_years(values)
    return (plain or years) and unique and evenly_stepped(np.diff(np.unique(values)), 0.8)


def _from_parts(frame: pd.DataFrame, keys: dict[str, Any]) -> Times | None:
    """A date spread over columns, from the year down."""
    parts = {"year": words.YEAR, "month": words.MONTH | {"quarter", "qtr"}, "day": words.DAY}
    found = {}
    for part, spellings in (parts | {"hour": words.HOUR, "minute": words.MINUTE}).items():
        if (column := next((keys[key] for key in keys if key in spellings), None)) is None:
            break
        found[part] = column
    if len(found) < 2:
        return None
    table = pd.DataFrame({part: frame[column].to_numpy() for part, column in found.items()})
    if words.key(str(found["month"])) in ("quarter", "qtr"):
        table["month"] = 3 * table["month"] - 2
    dates = pd.to_datetime(table if "day" in found else table.assign(day=1), errors="coerce")
    if dates.isna().any():
        return None
    return Times(pd.DatetimeIndex(dates), "date", tuple(found.values()))


def _from_index(index: pd.Index, groups: Array) -> Times | None:
    if index.dtype.kind not in "iuf":
        return None
    if index.name is None:
        # Unnamed numbers are row labels, which `frame[::-1]` reverses on purpose.
        values = index.to_numpy(float, na_value=np.nan) if 1500 <= index[0] <= 2100 else None
        years = values is not None and _are_years(values) and _counts_time(values, "year", groups)
        return Times(_from_numbers(values, "year"), "year") if years else None  # type: ignore[arg-type]
    values = index.to_numpy(float, na_value=np.nan)
    timed = _counts_time(values, index.name, groups)
    return Times(_from_numbers(values, index.name), str(index.name)) if timed else None


def _with_hours(times: Times, frame: pd.DataFrame, keys: dict[str, Any]) -> Times:
    """Dates that repeat because the hour is in a column of its own."""
    column = next((keys[key] for key in keys if key in words.HOUR), None)
    if column is None or not times.dated or not times.stamps.is_normalized:
        return times
    stamps = times.stamps + pd.to_timedelta(frame[column].to_numpy(float), unit="h")
    finer = stamps.nunique() > times.stamps.nunique()
    return replace(times, stamps=stamps, columns=(*times.columns, column)) if finer else times


def _stated(frame: pd.DataFrame, candidates: dict[Any, Any]) -> Times | None:
    """Times whose type or spelling says what they are."""
    if (dates := as_dates(frame.index)) is not None:
        return Times(dates, "date", inferred=frame.index.dtype.kind != "M")
    for column, dtype in candidates.items():
        if dtype.kind in "MO" and (dates := as_dates(pd.Index(frame[column]))) is not None:
            numeric = dtype.kind == "O" and str(frame[column].iloc[0]).replace(".", "").isdigit()
            if not numeric or is_time_name(column):
                return Times(dates, "date", (column,), inferred=dtype.kind != "M")
    if frame.index.dtype.kind == "m":
        return Times(frame.index, "time")
    durations = [column for column, dtype in candidates.items() if dtype.kind == "m"]
    return Times(pd.Index(frame[durations[0]]), "time", (durations[0],)) if durations else None


def find_times(frame: pd.DataFrame, groups: Array, spared: set[Any]) -> Times | None:
    """`groups` numbers the runs of rows that may each have their own times."""
    candidates = {column: dtype for column, dtype in frame.dtypes.items() if column not in spared}
    numeric = [column for column, dtype in candidates.items() if dtype.kind in "iuf"]
    keys = {words.key(str(column)): column for column in numeric}
    if stated := _stated(frame, candidates):
        return _with_hours(stated, frame, keys)
    if found := _from_parts(frame, keys) or _from_index(frame.index, groups):
        return found
    first = frame.iloc[0]
    # Years first: beside them, any other counter starts afresh each year.
    for key in sorted(keys, key=lambda key: ("year" not in key, not is_time_name(keys[key]))):
        column = keys[key]
        hinted = is_time_name(column) or key in _STEP_NAMES or _TIME_WITHIN.search(key)
        if not hinted and (pd.isna(first[column]) or not 1500 <= first[column] <= 2100):
            continue
        values = frame[column].to_numpy(float, na_value=np.nan)
        if _counts_time(values, column, groups):
            wraps = (
                key in CALENDAR_PARTS and pd.MultiIndex.from_arrays([groups, values]).has_duplicates
            )
            if not wraps:
                return Times(_from_numbers(values, column), str(column), (column,))
    return None
