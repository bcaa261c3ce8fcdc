"""Columns that count rows or time, and so must not be analysed as series."""

import numpy as np
import pandas as pd

from aotlib.io.reading import vocabulary as words
from aotlib.io.reading.cells import Cells

_TIME_NAMES = words.TIME | words.DATE - {"data"} | words.YEAR | words.MONTH | words.DAY
_TIME_NAMES |= words.HOUR | words.MINUTE | words.PERIOD
# Without a telling name, a short run of even steps could be data.
_ROWS_TO_BE_SURE = 20


def is_time_name(header: str) -> bool:
    return words.key(header) in _TIME_NAMES or words.words_of(header)[:1] == ["time"]


def axis_direction(
    cells: Cells, position: int, values: np.ndarray, labels: list[np.ndarray]
) -> int:
    """1 for a counter or time axis, -1 for a time axis that runs backwards, 0 for a series."""
    header = cells.headers[position]
    timed = is_time_name(header)
    index = position == 0 and header == "" and any(cells.headers)
    named = timed or index or words.key(header) in words.COUNTER or header == "#"
    if not named and (position > 0 or len(values) < _ROWS_TO_BE_SURE):
        return 0
    steps = _steps_within_groups(values, labels)
    if not steps.any():
        return 0
    if timed:
        steps = steps[steps != 0]  # A month's number stays the same for many rows.
    usual = np.median(steps)
    # Rounding makes the steps of a time axis slightly uneven.
    even = np.abs(steps - usual) <= (0.05 if named else 0.001) * abs(usual)
    if timed and (np.all(steps <= 0) or (usual < 0 and even.mean() >= 0.8)):
        return -1
    if timed and np.all(steps >= 0):
        return 1
    if index and np.nanmax(values % 1) == 0:
        return 1
    if named:
        return int(usual != 0 and even.mean() >= 0.8)
    return int(usual > 0 and even.all())


def _steps_within_groups(values: np.ndarray, labels: list[np.ndarray]) -> np.ndarray:
    known = ~np.isnan(values)
    if not labels:
        return np.diff(values[known])
    steps = pd.Series(values[known]).groupby([label[known] for label in labels]).diff()
    return steps.dropna().to_numpy()
