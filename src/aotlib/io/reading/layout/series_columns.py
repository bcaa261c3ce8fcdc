"""Which columns are series, and a warning for each that is not."""

import numpy as np
import pyarrow.compute as pc

from aotlib.errors import InputError
from aotlib.io.reading.cells import as_mask, listed
from aotlib.io.reading.layout.counters import axis_direction
from aotlib.io.reading.numbers.columns import NumberReader


def chosen_series(numbers: NumberReader, positions: list[int]) -> dict[int, np.ndarray]:
    series = {}
    for position in positions:
        values = numbers.read(position)
        if values is None:
            row = int(np.argmax(as_mask(pc.not_equal(numbers.cells.text(position), ""))))
            raise InputError(f"{numbers.cells.cite(position, row)}; it holds text, not numbers.")
        if np.isnan(values).all():
            raise InputError(f"column {numbers.cells.names[position]!r} has no values.")
        series[position] = values
    return series


def all_series(
    numbers: NumberReader, positions: list[int], labels: list[np.ndarray], counters: bool = False
) -> dict[int, np.ndarray]:
    cells = numbers.cells
    series = {}
    left_out: dict[str, list[str]] = {}
    for position in positions:
        values = numbers.read(position)
        if values is None:
            reason = "holding text"
        elif np.isnan(values).all():
            if not cells.headers[position]:
                continue  # What a trailing separator leaves.
            reason = "empty"
        elif not counters and axis_direction(cells, position, values, labels):
            reason = "counting rows or time (--columns can choose it)"
        else:
            series[position] = values
            continue
        left_out.setdefault(reason, []).append(cells.names[position])
    for reason, names in left_out.items():
        subject = (
            f"column {listed(names)} is" if len(names) == 1 else f"columns {listed(names)} are"
        )
        cells.warn(f"{subject} left out as {reason}.")
    return series


def warn_of_doubts(numbers: NumberReader, series: dict[int, np.ndarray]) -> None:
    cells = numbers.cells
    for position, values in series.items():
        numbers.warn_of_sentinels(position, values)
        header, name = cells.headers[position], cells.names[position]
        if header and header != name:
            cells.warn(f"the name {header!r} is repeated, so column {position + 1} is {name!r}.")
