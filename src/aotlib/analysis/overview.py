"""The series themselves, thinned to what a plot can show."""

from collections.abc import Sequence
from typing import Any, TypedDict

import numpy as np

from aotlib.core.types import Array
from aotlib.records.panel import Panel

MOST_SERIES = 30
BINS = 300


class Overview(TypedDict):
    rows: Array
    stamps: list[Any]
    traces: dict[str, Array]


def overview(panel: Panel, earliest_first: Sequence[str]) -> Overview:
    """A long record gives the lowest and highest value of each bin, so that no spike is lost."""
    names = list(earliest_first)
    if len(names) > MOST_SERIES:
        names = names[: MOST_SERIES // 2] + names[-MOST_SERIES // 2 :]
    values, rows = panel.table.to_numpy(), np.arange(len(panel.table))
    if len(rows) > 2 * BINS:
        edges = np.linspace(0, len(rows), BINS, endpoint=False).astype(int)
        ends = np.stack([own.reduceat(values, edges) for own in (np.fmin, np.fmax)], axis=1)
        values, rows = ends.reshape(2 * BINS, -1), edges.repeat(2)
    columns = panel.table.columns.get_indexer(names)
    traces = {name: values[:, k] for name, k in zip(names, columns, strict=True)}
    return {"rows": rows, "stamps": panel.stamps(rows), "traces": traces}
