"""Get one complete history from its publisher, with bounded retries."""

from datetime import date

import pandas as pd

from aotlib.markets.sources.coverage import holes, observed_days, short_end
from aotlib.markets.sources.failures import DownloadError, TransientError
from aotlib.markets.sources.publishers import publisher_of
from aotlib.markets.sources.retries import with_retries
from aotlib.markets.sources.settings import DownloadSettings, Source


def download_history(
    source: Source, start: date, end: date, settings: DownloadSettings
) -> pd.DataFrame:
    """The rows from `start` to `end`, or a DownloadError."""
    table = with_retries(
        lambda: _download_once(source, start, end, settings), source.name, settings
    )
    column = publisher_of(source).value_column(source)
    if column not in table:
        raise DownloadError(f"the file has no column {column!r}, only {', '.join(table.columns)}")
    days = observed_days(table[column], start, end)
    if problem := short_end(days, start, end) or holes(days):
        raise DownloadError(problem)
    return table.loc[str(start) : str(end)]


def by_date(table: pd.DataFrame) -> pd.DataFrame:
    """The table with its index read as ISO dates: ascending, one row a day."""
    dated = table.set_axis(pd.to_datetime(table.index, format="ISO8601").normalize())
    return dated[dated.index.notna() & ~dated.index.duplicated(keep="last")].sort_index()


def _download_once(
    source: Source, start: date, end: date, settings: DownloadSettings
) -> pd.DataFrame:
    table = publisher_of(source).download(source.ticker, start, end, settings)
    if table.empty:
        raise TransientError("the reply was empty")
    return by_date(table).apply(pd.to_numeric)
