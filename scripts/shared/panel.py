"""The panel and its regimes, to and from their result files."""

import pandas as pd

from aotlib.core.record import Record
from aotlib.records.panel import Panel
from aotlib.records.prepare import Prepared
from shared.job import Job


def write_indexed(job: Job, name: str, table: pd.DataFrame) -> None:
    label = "date" if isinstance(table.index, pd.DatetimeIndex) or table.empty else "row"
    job.write_csv(name, table.reset_index(names=label, allow_duplicates=True))


def read_indexed(job: Job, name: str) -> pd.DataFrame:
    table = job.read_csv(name)
    index = table.iloc[:, 0]
    index = pd.to_datetime(index, format="ISO8601") if index.name == "date" else index
    return table.iloc[:, 1:].astype(float).set_axis(pd.Index(index))


def read_panel(job: Job) -> Panel:
    layout = job.read_json("layout")
    table = read_indexed(job, "returns").set_axis(layout["series"], axis=1)
    return Panel(table, [(start, stop) for start, stop in layout["stretches"]], layout["rows_lost"])


def read_record(job: Job) -> Record:
    return read_panel(job).record(job.read_json("regimes")["rows"])


def read_prepared(job: Job) -> Prepared:
    """The workflow's panel with its values untouched: no cycle is removed and nothing left out."""
    transform = job.read_json("layout").get("transform", "none")
    return Prepared.as_given(read_panel(job), job.read_json("regimes")["rows"], transform)
