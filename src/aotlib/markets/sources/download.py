"""Serve a series from the cache, and download it when the cache cannot."""

import shutil
from datetime import date
from pathlib import Path

import pandas as pd

from aotlib.errors import InputError, warn
from aotlib.markets.sources.cache import CachedFile
from aotlib.markets.sources.coverage import holes, observed_days, short_end
from aotlib.markets.sources.failures import DownloadError, GaveUp
from aotlib.markets.sources.history import by_date, download_history
from aotlib.markets.sources.publishers import publisher_of
from aotlib.markets.sources.settings import DownloadSettings, Source

DEFAULT_SETTINGS = DownloadSettings()


def fetch(
    source: Source, cache: Path, start: str, end: str, settings: DownloadSettings = DEFAULT_SETTINGS
) -> Path:
    """The path of a CSV file in `cache` that covers `start` to `end` inclusive, and maybe more.

    A file that matches its sidecar needs no network. A file without a sidecar is the user's own,
    and is never replaced. A failed download raises InputError and leaves the cache as it was.
    """
    first, last = _date_range(source, start, end)
    cached = CachedFile(Path(cache) / publisher_of(source).folder / f"{source.name}.csv")
    try:
        if cached.is_users_own():
            _check_users_file(source, cached.path, first, last)
            return cached.path
        record = cached.verified_record()
        if record is None or not record.covers(source, first, last):
            damaged = record is None and cached.path.exists()
            _download_into(cached, source, first, last, settings, damaged)
        elif record.mirror is not None and settings.mirror is None:
            warn(
                f"{source.name}: {cached.path} came from the mirror {record.mirror}. "
                "Delete the file to download it from the publisher."
            )
    except OSError as error:
        raise InputError(
            f"Cannot keep {source.name} in {cache}: {error}. "
            "Set download.cache to a writable folder with free space."
        ) from error
    return cached.path


def _date_range(source: Source, start: str, end: str) -> tuple[date, date]:
    asked = f"Cannot download {source.name} from {start} to {end}"
    try:
        first, last = date.fromisoformat(str(start)), date.fromisoformat(str(end))
    except ValueError as error:
        raise InputError(f"{asked}: write the dates as YYYY-MM-DD.") from error
    if first > last:
        raise InputError(f"{asked}: the start must not be after the end.")
    # The cache would otherwise hold an unfinished day for good.
    if last >= date.today():
        raise InputError(f"{asked}: choose an end before today.")
    return first, last


def _download_into(
    cached: CachedFile,
    source: Source,
    start: date,
    end: date,
    settings: DownloadSettings,
    damaged: bool,
) -> None:
    try:
        table = download_history(source, start, end, settings)
    except DownloadError as error:
        raise InputError(_explain(error, source, cached, settings, damaged)) from error
    if damaged:
        # The damage may be the user's corrections.
        shutil.copyfile(cached.path, cached.damaged_copy)
        warn(
            f"{source.name}: {cached.path} did not match its checksum and is downloaded again. "
            f"The old file is kept as {cached.damaged_copy.name}."
        )
    text = table.to_csv(index_label=publisher_of(source).date_column, lineterminator="\n")
    cached.store(text.encode(), source, start, end, settings.mirror)


def _explain(
    error: DownloadError,
    source: Source,
    cached: CachedFile,
    settings: DownloadSettings,
    damaged: bool,
) -> str:
    origin = publisher_of(source).title + (f" at {settings.mirror}" if settings.mirror else "")
    passing = isinstance(error, GaveUp)
    remedy = (
        "Check the connection and run again later" if passing else "Check the ticker and the dates"
    )
    state = " The cached file does not match its checksum." if damaged else ""
    unmark = f", and delete {cached.sidecar}" if cached.sidecar.exists() else ""
    return (
        f"Cannot download {source.name} ({source.ticker}) from {origin}: {error}.{state} "
        f"{remedy}, or save your own file as {cached.path}, with {_layout(source)}{unmark}."
    )


def _check_users_file(source: Source, path: Path, start: date, end: date) -> None:
    publisher = publisher_of(source)
    own = f"{source.name}: {path} has no sidecar, so it counts as your own file, but"
    remedy = "Correct it, or delete it to download the series."
    try:
        table = by_date(pd.read_csv(path, index_col=publisher.date_column))
        days = observed_days(pd.to_numeric(table[publisher.value_column(source)]), start, end)
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{own} it is not a CSV file with {_layout(source)}. {remedy}") from error
    if problem := short_end(days, start, end):
        raise InputError(f"{own} {problem}. {remedy}")
    # Only a warning, so that there is a way to use a market that really was shut for long.
    if problem := holes(days):
        warn(f"{own} {problem}.")


def _layout(source: Source) -> str:
    publisher = publisher_of(source)
    return f"the columns {publisher.date_column} (YYYY-MM-DD) and {publisher.value_column(source)}"
