"""From a user's tables to one panel of unbroken stretches."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from aotlib.core.checks import as_episodes, as_panel, is_list_of_panels, series_names
from aotlib.core.episodes import end_to_end, winsorise
from aotlib.core.record import Record, as_record
from aotlib.core.types import Array, Regimes, Span
from aotlib.errors import InputError, warn
from aotlib.records.limits import check_size

SHORTEST_STRETCH = 4
DATE_LIKE = re.compile(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}")
DAY = np.timedelta64(1, "D")


@dataclass(frozen=True)
class Panel:
    """`table` has no missing values. Its index holds dates, or else row numbers of the input."""

    table: pd.DataFrame
    stretches: list[Span]
    rows_lost: int = 0
    regime_labels: Array | None = None

    def record(self, regimes: Regimes | None = None) -> Record:
        return as_record(self.table, regimes, self.stretches).with_several_series()

    def winsorised(self, share: float) -> "Panel":
        return replace(self, table=winsorise(self.table, share)) if share else self

    def stamps(self, rows: Any) -> list[Any]:
        """The dates (as text) or input row numbers of some rows."""
        index = self.table.index
        if not isinstance(index, pd.DatetimeIndex):
            return list(index[rows].tolist())
        daily = (index == index.normalize()).all()
        return [str(stamp.date() if daily else stamp) for stamp in index[rows]]


def _column(table: pd.DataFrame, name: Any) -> Any:
    known = {str(column): column for column in table.columns}
    if str(name) not in known:
        similar = get_close_matches(str(name), known) or list(known)[:12]
        raise InputError(f"There is no column {name!r}. Did you mean one of {similar}?")
    return known[str(name)]


def _as_table(data: Any) -> pd.DataFrame:
    if isinstance(data, str | PathLike):
        raise InputError(f"analyse takes a table. Pass aotlib.read_table({str(data)!r}).")
    if isinstance(data, pd.Series):
        data = data.to_frame()
    if not isinstance(data, pd.DataFrame):
        values, _ = as_panel(data, allow_missing=True)
        return pd.DataFrame(values, columns=series_names(None, values.shape[1]), copy=False)
    if isinstance(data.index, pd.PeriodIndex):
        return data.to_timestamp()
    dated = [name for name, dtype in data.dtypes.items() if dtype.kind == "M"]
    if len(dated) == 1 and not isinstance(data.index, pd.DatetimeIndex):
        return data.set_index(dated[0])
    if data.index.inferred_type == "date":
        return data.set_axis(pd.DatetimeIndex(data.index))
    if data.index.inferred_type == "string" and len(data) and DATE_LIKE.match(data.index[0]):
        # Left as text, dates that run newest first would turn every flow around.
        try:
            return data.set_axis(pd.to_datetime(data.index, format="ISO8601"))
        except ValueError:
            raise InputError(
                f"The index holds dates as text, such as {data.index[0]!r}. Convert them with "
                "pandas.to_datetime, or read the file with aotlib.read_table."
            ) from None
    return data


def _trials(data: Any, trial: Any) -> list[pd.DataFrame]:
    tables = [_as_table(part) for part in (data if is_list_of_panels(data) else [data])]
    if not tables or any(table.empty for table in tables):
        raise InputError("There are no data: a table is empty.")
    first = 0
    for number, table in enumerate(tables):
        if not isinstance(table.index, pd.DatetimeIndex):
            tables[number] = table.set_axis(pd.RangeIndex(first, first + len(table)))
        first += len(table)
    if trial is None:
        return [_in_time_order(table) for table in tables]
    trials = []
    for table in tables:
        name = _column(table, trial)
        if table[name].isna().any():
            row = table.index[table[name].isna()][0]
            raise InputError(f"The trial column {trial!r} is empty at row {row}. Fill it in.")
        for _, rows in table.groupby(name, sort=False, observed=True):
            trials.append(_in_time_order(rows.drop(columns=name)))
    return trials


def _in_time_order(table: pd.DataFrame) -> pd.DataFrame:
    if table.index.hasnans:
        raise InputError(f"Row {table.index.isna().argmax()} has no date. Give it one, or drop it.")
    if table.index.has_duplicates:
        raise InputError(
            f"The date {table.index[table.index.duplicated()][0]} is repeated. Remove the repeat, "
            "or name the column that tells trials apart (--trial)."
        )
    return table if table.index.is_monotonic_increasing else table.sort_index()


def _steps(index: pd.Index) -> Array:
    return np.diff((index.tz_convert(None) if getattr(index, "tz", None) else index).to_numpy())


def longest_ordinary_step(indexes: Sequence[pd.Index]) -> Any:
    """Any longer step between rows is a break in the record."""
    steps = np.concatenate([_steps(index) for index in indexes])
    if steps.dtype.kind != "m" or len(steps) == 0:
        return np.median(steps) if len(steps) else 1
    usual = np.sort(steps)[(len(steps) - 1) // 2]
    # A calendar with weekends in it also has holidays, and the longest of those last ten days.
    daily = 0.8 < usual / DAY < 1.2
    return 12 * DAY if daily and np.mean(steps > 1.5 * DAY) > 0.07 else 4 * usual


def _transformed(values: Array, transform: str, names: list[str], index: pd.Index) -> Array:
    """Row t holds the change into t; the first row of a stretch is dropped later."""
    if transform == "none":
        return values
    if transform == "log_returns":
        for column in np.flatnonzero((values <= 0).any(axis=0)):
            bad = values[:, column] <= 0
            where = f"{bad.sum()} value(s) at or below zero, first at {index[bad.argmax()]}"
            if bad.mean() > 0.2:
                raise InputError(
                    f"Series {names[column]!r} has {where}, so it is not a price. Use it as "
                    "given, or take differences."
                )
            warn(f"Series {names[column]!r} has {where}; they count as missing.")
        values = np.log(np.where(values > 0, values, np.nan))
    return np.diff(values, axis=0, prepend=values[:1])


def _usable_spans(complete: Array, begins: Array, changes: bool) -> list[Span]:
    """Runs of complete rows that no break divides. A change needs the row before it too."""
    complete = complete & ~begins if changes else complete
    joined = np.r_[False, complete[1:] & complete[:-1] & ~begins[1:], False]
    starts, stops = np.flatnonzero(complete & ~joined[:-1]), np.flatnonzero(complete & ~joined[1:])
    spans = zip(starts.tolist(), (stops + 1).tolist(), strict=True)
    return [(start, stop) for start, stop in spans if stop - start >= SHORTEST_STRETCH]


def prepare(
    data: Any,
    columns: Sequence[Any] | None = None,
    transform: str = "none",
    trial: Any = None,
    regime_column: Any = None,
) -> Panel:
    """Trials, missing values and long gaps in the dates all begin a new stretch."""
    tables = _trials(data, trial)
    if len({isinstance(table.index, pd.DatetimeIndex) for table in tables}) > 1:
        raise InputError("Some trials have dates and others have none. Give all dates, or none.")
    labels = None
    if regime_column is not None:
        labels = np.concatenate([t[_column(t, regime_column)].to_numpy(object) for t in tables])
        tables = [table.drop(columns=_column(table, regime_column)) for table in tables]
    if columns is not None:
        wanted = [columns] if isinstance(columns, str) else columns
        tables = [table[[_column(table, name) for name in wanted]] for table in tables]
    check_size(sum(map(len, tables)), tables[0].shape[1])
    arrays, headers = as_episodes(tables, allow_missing=True)
    names = series_names(headers, arrays[0].shape[1])
    index = tables[0].index.append([table.index for table in tables[1:]])

    limit = longest_ordinary_step([table.index for table in tables])
    begins = np.concatenate([np.r_[True, _steps(table.index) > limit] for table in tables])
    values = _transformed(np.vstack(arrays) if arrays[1:] else arrays[0], transform, names, index)
    missing = np.isnan(values)
    spans = _usable_spans(missing.sum(axis=1) == 0, begins, transform != "none")
    worst = int(missing.sum(axis=0).argmax())
    blame = f" Series {names[worst]!r} lacks the most values ({missing[:, worst].sum()})."
    blame = blame if missing.any() else ""
    if not spans:
        raise InputError(
            f"Too few rows: no {SHORTEST_STRETCH} complete rows follow one another among the "
            f"{len(values)}.{blame} Use a longer record, or choose series with --columns."
        )
    rows = np.concatenate([np.arange(*span) for span in spans])
    lost = len(values) - len(rows) - (int(begins.sum()) if transform != "none" else 0)
    if lost:
        warn(
            f"{lost} of {len(values)} rows were lost to missing values or to stretches under "
            f"{SHORTEST_STRETCH} rows, which leaves {len(spans)} separate episode(s).{blame}"
        )
    kept = values[slice(*spans[0])] if len(spans) == 1 else values[rows]
    return Panel(
        pd.DataFrame(kept, index[rows], names, copy=False),
        end_to_end(stop - start for start, stop in spans),
        lost,
        None if labels is None else labels[rows],
    )
