"""Rows into the order of time."""

import datetime

import numpy as np
import pandas as pd

from aotlib.errors import InputError
from aotlib.io.reading.cells import Cells
from aotlib.io.reading.dates.spellings import states_zone
from aotlib.io.reading.dates.timeline import Timeline


def steady_times(cells: Cells, timeline: Timeline) -> np.ndarray:
    """Times as written, unless the clocks change in the middle of a continuous record.

    There, local time would repeat or skip an hour, so the earliest row's offset is kept throughout.
    """
    written, offsets = timeline.written, timeline.offsets
    dated = ~np.isnat(written)
    if offsets is None or np.unique(offsets[dated]).size < 2:
        return written
    instants = written - offsets
    order = np.argsort(instants)[: dated.sum()]
    changes = offsets[order][1:] != offsets[order][:-1]
    if np.diff(instants[order])[changes].min() > np.timedelta64(12, "h"):
        return written
    kept = offsets[order[0]]
    cells.warn(
        f"the offset from UTC changes within column {cells.names[timeline.positions[0]]!r}. "
        f"To keep the rows evenly spaced, all times are given at UTC{kept.astype(int) / 60:+g}."
    )
    return instants + kept


def zoned_times(cells: Cells, timeline: Timeline) -> tuple[np.ndarray, datetime.timezone | None]:
    """Times at the earliest row's offset from UTC, and that offset, if the file states one.

    Stamps that are all at midnight are calendar dates, which no zone should move.
    """
    written, offsets = timeline.written, timeline.offsets
    dated = ~np.isnat(written)
    stated = any(states_zone(cell) for p in timeline.positions for cell in cells.sample(p))
    if offsets is None or not stated or np.all((written.astype("M8[D]") == written)[dated]):
        return written, None
    kept = offsets[dated][np.argmin(written[dated])]
    return written - offsets + kept, datetime.timezone(kept.item())


def order_with_ties(times: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The given rows by time. Rows that share a time follow the direction of the file."""
    steps = np.diff(times[rows]).astype(np.int64)
    if np.sum(steps < 0) > np.sum(steps > 0):
        rows = rows[::-1]
    return rows[np.argsort(times[rows], kind="stable")]


def time_order(
    cells: Cells, times: np.ndarray, rows: np.ndarray, labels: list[np.ndarray], advice: str
) -> np.ndarray:
    """The given rows by time; by label and then time where the labels' groups share times."""
    moments = times[rows]
    if np.all(moments[1:] > moments[:-1]):
        return rows
    codes = [pd.factorize(label[rows])[0] for label in labels]
    groupings = [np.zeros(len(rows), dtype=int), *codes]
    if len(codes) > 1:
        groupings.append(pd.MultiIndex.from_arrays(codes).factorize()[0])
    for groups in groupings:
        order = np.lexsort((moments, groups))
        repeats = (moments[order][1:] == moments[order][:-1]) & (np.diff(groups[order]) == 0)
        if not repeats.any():
            return rows[order]
    first, second = rows[order][np.argmax(repeats) :][:2]
    moment = str(pd.Timestamp(times[first])).removesuffix(" 00:00:00")
    raise InputError(
        f"the date {moment} is repeated, in {cells.place(first)} and {cells.place(second)}. "
        + advice
    )


def date_index(times: np.ndarray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(times.astype("datetime64[us]"), name="date")
