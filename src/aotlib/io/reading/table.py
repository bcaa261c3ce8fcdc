"""A table of series, one a column."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from aotlib.errors import InputError
from aotlib.io.reading.cells import Cells, as_mask, listed
from aotlib.io.reading.dates.ordering import (
    date_index,
    order_with_ties,
    steady_times,
    time_order,
    zoned_times,
)
from aotlib.io.reading.dates.timeline import check_dated, find_timeline
from aotlib.io.reading.dates.written import read_clocks
from aotlib.io.reading.files import FilePath, load_cells, naming_the_file
from aotlib.io.reading.layout.counters import axis_direction, is_time_name
from aotlib.io.reading.layout.kinds import Kind, mostly
from aotlib.io.reading.layout.long_tables import name_columns, rows_of_series
from aotlib.io.reading.numbers.columns import NumberReader
from aotlib.io.reading.options import ReadOptions, options_from

_REPEAT_ADVICE = (
    "Remove the repeat, name the column that tells trials apart with --trial, "
    "or use --date-column none to take the rows in the order of the file."
)


def read_table(
    path: FilePath,
    columns: Iterable[str] | None = None,
    labels: Iterable[str] = (),
    **options: Any,
) -> pd.DataFrame:
    """Read series as float columns, with NaN for missing values, oldest row first.

    The index holds the file's dates or timestamps, and counts the rows if it has none. `columns`
    selects series. `labels` names columns, such as a trial, that are kept as text after the series.
    The other keywords are the fields of `ReadOptions`.
    """
    settings = options_from(options)
    label_names = _as_names(labels)
    with naming_the_file(path):
        cells = load_cells(path, settings, label_names)
        return table_from(cells, _as_names(columns), label_names, settings)


def table_from(
    cells: Cells,
    columns: Sequence[str],
    labels: Sequence[str],
    options: ReadOptions,
    *,
    lenient: bool = False,
    zoned: bool = False,
) -> pd.DataFrame:
    """The table that `read_table` gives.

    A `lenient` one may be long, keeping the columns that name its series, and trades may share a
    timestamp. A `zoned` one keeps a stated offset from UTC in its index.
    """
    numbers = NumberReader(cells, options)
    labelled = [cells.find(name, "named as a label") for name in labels]
    texts = {position: cells.text(position).to_numpy() for position in labelled}
    groups = list(texts.values())
    wanted = _rows_named(numbers, columns) if lenient else None
    chosen = [cells.find(name, "--columns") for name in columns if wanted is None]
    timeline = find_timeline(numbers, options, taken=texts, series=chosen)
    used = {*texts, *(timeline.positions if timeline else ())}
    others = [position for position in range(len(cells.names)) if position not in used]
    if lenient:
        spare = [position for position in others if position not in chosen]
        names = name_columns(numbers, others, timeline, groups)
        texts |= {
            position: cells.text(position).to_numpy() for position in names if position in spare
        }
        others = [position for position in others if position not in texts]
    long = len(texts) > len(groups)
    if chosen:
        series = _chosen_series(numbers, [p for p in dict.fromkeys(chosen) if p not in used])
    else:
        series = _all_series(numbers, others, list(texts.values()))
    if not series:
        raise InputError(
            f"no column holds a series of numbers. The columns are {listed(cells.names)}; "
            "if they are not split rightly, use --separator."
        )
    _warn_of_doubts(numbers, series)

    rows = np.arange(len(cells)) if wanted is None else np.flatnonzero(wanted)
    index = None
    if timeline is not None:
        undated = np.isnat(timeline.written)
        if undated.any():
            for values in series.values():
                check_dated(cells, timeline, ~np.isnan(values))
        rows = rows[~undated[rows]]
        times, zone = (
            zoned_times(cells, timeline) if zoned else (steady_times(cells, timeline), None)
        )
        try:
            rows = time_order(cells, times, rows, groups, _REPEAT_ADVICE)
        except InputError:
            if not (long or (lenient and _could_be_trades(times[rows], series, bool(groups)))):
                raise
            rows = order_with_ties(times, rows)
        index = date_index(times[rows]).tz_localize(zone)
    elif options.date_column is None and _runs_backwards(numbers, others, list(texts.values())):
        rows = rows[::-1]

    table = _assemble(cells, series, rows)
    for position, text in texts.items():
        table[cells.names[position]] = text[rows]
    if index is not None:
        table.index = index
    return table


def _rows_named(numbers: NumberReader, columns: Sequence[str]) -> np.ndarray | None:
    """In a long table the series that a user chooses are values of a column, not headers."""
    cells = numbers.cells
    headers = {name.casefold() for name in cells.names}
    if not columns or any(name.strip().casefold() in headers for name in columns):
        return None
    return rows_of_series(cells, list(range(len(cells.names))), columns)


def _could_be_trades(times: np.ndarray, series: dict[int, np.ndarray], labelled: bool) -> bool:
    if np.all(times.astype("datetime64[D]") == times):
        return False
    sparse = np.mean([np.isnan(values).mean() for values in series.values()]) > 0.2
    return labelled or bool(sparse) or len(series) == 1


def _as_names(names: Iterable[str] | None) -> list[str]:
    if names is None:
        return []
    return [names] if isinstance(names, str) else [str(name) for name in names]


def _chosen_series(numbers: NumberReader, positions: list[int]) -> dict[int, np.ndarray]:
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


def _all_series(
    numbers: NumberReader, positions: list[int], labels: list[np.ndarray]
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
        elif axis_direction(cells, position, values, labels):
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


def _warn_of_doubts(numbers: NumberReader, series: dict[int, np.ndarray]) -> None:
    cells = numbers.cells
    for position, values in series.items():
        numbers.warn_of_sentinels(position, values)
        header, name = cells.headers[position], cells.names[position]
        if header and header != name:
            cells.warn(f"the name {header!r} is repeated, so column {position + 1} is {name!r}.")


def _runs_backwards(numbers: NumberReader, positions: list[int], labels: list[np.ndarray]) -> bool:
    """Whether an undated table's time axis falls, which would turn every arrow round."""
    cells = numbers.cells
    for position in positions:
        if not is_time_name(cells.headers[position]):
            continue
        try:
            if mostly(Kind.CLOCK, cells.sample(position)):
                values = read_clocks(cells, position, cells.text(position))[0].astype(float)
            elif (parsed := numbers.read(position)) is not None:
                values = parsed
            else:
                continue
        except InputError:
            continue  # A fault in a column that is not used stops nothing.
        direction = axis_direction(cells, position, values, labels)
        if direction < 0:
            cells.warn(
                f"column {cells.names[position]!r} falls, so the rows are read from last to first. "
                "Use --date-column none to keep the order of the file."
            )
        if direction:
            return direction < 0
    return False


def _assemble(cells: Cells, series: dict[int, np.ndarray], rows: np.ndarray) -> pd.DataFrame:
    names = [cells.names[position] for position in series]
    block = np.empty((len(series), len(rows)))
    for target, position in zip(block, list(series), strict=True):
        target[:] = series.pop(position)[rows]
    return pd.DataFrame(block.T, columns=names, copy=False)
