"""Time in a table that has no dates: a column of years, seconds or times of day."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from aotlib.errors import InputError
from aotlib.io.reading.dates.written import read_clocks
from aotlib.io.reading.layout.counters import axis_direction, is_time_name
from aotlib.io.reading.layout.kinds import Kind, mostly
from aotlib.io.reading.numbers.columns import NumberReader


class TimeAxis(NamedTuple):
    position: int
    values: np.ndarray
    falls: bool

    def tells_rows_apart(self, labels: list[np.ndarray]) -> bool:
        """Whether each row has a time of its own, as it has not under a year in monthly data."""
        rows = pd.MultiIndex.from_arrays([self.values, *labels])
        return not (pd.isna(self.values).any() or rows.has_duplicates)


def find_time_axis(
    numbers: NumberReader, positions: list[int], labels: list[np.ndarray]
) -> TimeAxis | None:
    """The first column that is named for time and runs one way."""
    cells = numbers.cells
    for position in positions:
        if not is_time_name(cells.headers[position]):
            continue
        try:
            if mostly(Kind.CLOCK, cells.sample(position)):
                values = read_clocks(cells, position, cells.text(position))[0]
            elif (parsed := numbers.read(position)) is not None:
                values = parsed
            else:
                continue
        except InputError:
            continue  # A fault in a column that is not used stops nothing.
        if direction := axis_direction(cells, position, values.astype(float), labels):
            return TimeAxis(position, values, direction < 0)
    return None


def axis_index(axis: TimeAxis, name: str, rows: np.ndarray) -> pd.Index:
    values = axis.values[rows]
    whole = values.dtype.kind == "f" and not np.any(values % 1) and np.abs(values).max() < 2**53
    return pd.Index(values.astype(np.int64) if whole else values, name=name)
