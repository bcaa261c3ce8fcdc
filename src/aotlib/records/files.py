"""From the files named on a command line to what `analyse` takes."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from aotlib.errors import InputError, warn
from aotlib.io.reading import ReadOptions, is_price_export
from aotlib.io.reading.datasets import read_dataset
from aotlib.io.reading.files import FilePath
from aotlib.io.reading.notes import collected_notes
from aotlib.io.reading.options import options_from
from aotlib.records import series_files
from aotlib.records.prices import daily_returns

Data = pd.DataFrame | list[pd.DataFrame] | dict[str, pd.Series]


class Loaded(NamedTuple):
    data: Data
    prices: bool  # Whether log returns are still to be taken.
    notes: list[str]


def load_files(
    files: Sequence[FilePath],
    reading: ReadOptions | None = None,
    columns: Sequence[str] | None = None,
    labels: Sequence[str] = (),
    prices: bool = False,
    keep_clocks: bool = False,
) -> Loaded:
    """A table, a list of trials, or a mapping from names to series that each keep their times.

    `labels` names columns to keep as text. Daily price files become returns on a weekday grid,
    unless `keep_clocks` asks for each file's own closes.
    """
    options = reading or ReadOptions()
    paths = files_in(files)
    with collected_notes() as notes:
        datasets = [
            read_dataset(path, options, columns or (), labels, zoned=len(paths) > 1)
            for path in paths
        ]
        data: Data
        tables = [dataset[0] for dataset in datasets if len(dataset) == 1]
        several = len(tables) == len(paths) > 1 and not labels
        if several and all(map(series_files.main_column, tables)):
            data, prices = _side_by_side(paths, tables, options, prices, keep_clocks)
        else:
            data = _trials(paths, datasets, labels, chosen=bool(columns))
    return Loaded(data, prices, notes)


def load(
    files: Sequence[Path],
    columns: Sequence[str] | None,
    labels: Sequence[str],
    prices: bool,
    options: dict[str, Any],
) -> tuple[Any, bool]:
    """`load_files` with its notes as warnings, and with series joined in one table."""
    data, still_prices, notes = load_files(files, options_from(options), columns, labels, prices)
    for line in notes:
        warn(line)
    if isinstance(data, dict):
        if repeated := [name for name, own in data.items() if own.index.has_duplicates]:
            raise InputError(f"Series {repeated[0]!r} repeats a time. Read it with load_files.")
        return pd.concat(data, axis=1, sort=True), still_prices
    joined = isinstance(data, pd.DataFrame) and data.attrs.get("daily_prices")
    return [data] if isinstance(data, pd.DataFrame) and not joined else data, still_prices


def files_in(arguments: Sequence[FilePath]) -> list[Path]:
    """The files named, with each folder replaced by those in it."""
    files = []
    for path in (Path(argument).expanduser() for argument in arguments):
        if not path.is_dir():
            files.append(path)
        elif inside := sorted(filter(_could_hold_data, path.iterdir())):
            files += inside
        else:
            raise InputError(f"{path}: the folder holds no data files.")
    if not files:
        raise InputError("No file is named. Name one at least.")
    if len({path.resolve() for path in files}) < len(files):
        raise InputError("A file is named twice. Name each once.")
    return files


def _could_hold_data(path: Path) -> bool:
    """Not a hidden file, an office program's lock, or a description of the data."""
    name = path.name.lower()
    skipped = name.startswith((".", "~$", "readme", "license", "licence", "thumbs.db"))
    return path.is_file() and not skipped and not name.endswith((".md", ".pdf", ".html", ".ini"))


def _side_by_side(
    paths: list[Path],
    tables: list[pd.DataFrame],
    options: ReadOptions,
    prices: bool,
    keep_clocks: bool,
) -> tuple[Data, bool]:
    names = series_files.file_names(paths)
    exports = prices or any(table.shape[1] > 1 and is_price_export(table) for table in tables)
    if not (exports and all(map(series_files.is_daily, tables))):
        return series_files.one_series_each(dict(zip(names, tables, strict=True))), prices
    columns = {series_files.main_column(table) for table in tables}
    column = columns.pop() if len(columns) == 1 else None
    closes = series_files.daily_closes(
        dict(zip(names, paths, strict=True)), column, options, prices
    )
    if keep_clocks or not prices:
        return {name: closes[name].dropna() for name in names}, prices
    returns = daily_returns(closes)
    returns.attrs["daily_prices"] = True
    return returns, False


def _trials(
    paths: list[Path], datasets: list[list[pd.DataFrame]], labels: Sequence[str], chosen: bool
) -> Data:
    first = datasets[0][0]
    if len(paths) == 1 and not (chosen or labels) and first.shape[1] > 1 and is_price_export(first):
        warn(
            f"{paths[0]} looks like one instrument's prices, so its columns are not separate "
            "series. To compare instruments, name a file for each and add --prices."
        )
    for path, (table, *_) in zip(paths, datasets, strict=True):
        if odd := sorted(set(table.columns) ^ set(first.columns)):
            raise InputError(
                f"{path} and {paths[0]} differ in the columns {odd[:6]}. Several files are read "
                "as trials, so they need the same series; choose those with --columns."
            )
    trials = [table for dataset in datasets for table in dataset]
    for table in trials:
        if isinstance(table.index, pd.DatetimeIndex):
            table.index = table.index.tz_localize(None)
        for name in table.select_dtypes(exclude="number"):
            table[name] = table[name].mask(table[name] == "")
    return trials if trials[1:] else first
