"""From the files named on a command line to what `analyse` takes."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from aotlib.errors import InputError, warn
from aotlib.io.reading import is_price_export, read_prices, read_table
from aotlib.records.prices import daily_returns, read_price_files


def _joined_exports(files: Sequence[Path], prices: bool, options: dict[str, Any]) -> pd.DataFrame:
    stems = [path.stem for path in files]
    names = stems if len(set(stems)) == len(stems) else [str(path) for path in files]
    if prices:
        closes, _ = read_price_files(dict(zip(names, files, strict=True)), **options)
        return daily_returns(closes)
    each = [read_prices(path, **options)["close"] for path in files]
    return pd.concat(each, axis=1, keys=names, sort=True)


def load(
    files: Sequence[Path],
    columns: Sequence[str] | None,
    labels: Sequence[str],
    prices: bool,
    options: dict[str, Any],
) -> tuple[Any, bool]:
    """The data, and whether log returns are still to be taken.

    Files that each hold one instrument are joined by date as series. Other files are trials.
    """
    if len({path.resolve() for path in files}) < len(files):
        raise InputError("A file is named twice. Name each once.")
    tables = [read_table(path, columns, labels, **options) for path in files]
    for table in tables:
        for name in labels:
            table[name] = table[name].mask(table[name] == "")
    dated = all(isinstance(table.index, pd.DatetimeIndex) for table in tables)
    single = dated and not labels and all(t.shape[1] == 1 or is_price_export(t) for t in tables)
    if len(files) > 1 and single:
        chosen = {"column": columns[0]} if columns and len(columns) == 1 else {}
        return _joined_exports(files, prices, options | chosen), False
    if single and not columns and tables[0].shape[1] > 1:
        warn(
            f"{files[0]} looks like one instrument's prices, so its columns are not separate "
            "series. To compare instruments, name a file for each and add --prices."
        )
    for path, table in zip(files, tables, strict=True):
        if set(table.columns) != set(tables[0].columns):
            odd = sorted(set(table.columns) ^ set(tables[0].columns))
            raise InputError(
                f"{path} and {files[0]} differ in the columns {odd[:6]}. Several files are read "
                "as trials, so they need the same series; choose those with --columns."
            )
    return tables, prices
