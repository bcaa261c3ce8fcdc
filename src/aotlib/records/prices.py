"""The returns panel: closes on a common Monday-to-Friday grid."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from aotlib.errors import InputError, warn
from aotlib.io.reading import read_prices

HOLIDAY = pd.Timedelta(days=14)
LONG_HALT = 30


def read_price_files(
    files: Mapping[str, Path], **options: Any
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Closes and opens, a column a series. A price that is not positive counts as missing."""
    prices = {}
    for name, path in files.items():
        table = read_prices(path, **options)
        positive = table.where(table > 0)
        lost = positive["close"].isna()
        if lost.mean() > 0.2:
            raise InputError(
                f"{path}: {lost.sum()} of {len(lost)} closes of {name!r} are not positive, so "
                "they are not prices. Pass returns as one wide table instead."
            )
        if lost.any():
            warn(
                f"Series {name!r} has {lost.sum()} price(s) at or below zero, first on "
                f"{lost.idxmax():%Y-%m-%d}; they count as missing."
            )
        prices[name] = positive[~lost].reindex(columns=["close", "open"])
    joined = pd.concat(prices, axis=1, sort=True).rename_axis("date")
    return joined.xs("close", axis=1, level=1), joined.xs("open", axis=1, level=1)


def _window(closes: pd.DataFrame, start: Any, end: Any) -> tuple[pd.Timestamp, pd.Timestamp]:
    """The days asked for, narrowed to those that every series covers."""
    firsts = pd.Series({name: closes[name].first_valid_index() for name in closes})
    lasts = pd.Series({name: closes[name].last_valid_index() for name in closes})
    start = firsts.min() if start is None else pd.Timestamp(start)
    end = lasts.max() if end is None else pd.Timestamp(end)
    if firsts.max() > start + HOLIDAY:
        warn(
            f"Series {firsts.idxmax()!r} begins on {firsts.max():%Y-%m-%d}, so the panel does too."
        )
    if lasts.min() < end - HOLIDAY:
        warn(f"Series {lasts.idxmin()!r} ends on {lasts.min():%Y-%m-%d}, so the panel does too.")
        end = lasts.min()
    start, end = max(start, firsts.max() + pd.Timedelta(days=1)), min(end, lasts.max())
    if end - start < HOLIDAY:
        raise InputError(
            f"Too few rows: {firsts.idxmax()!r} begins on {firsts.max():%Y-%m-%d} and "
            f"{lasts.idxmin()!r} ends on {lasts.min():%Y-%m-%d}, which leaves next to nothing of "
            "the window. Leave one out, or change prices.start and prices.end."
        )
    return start, end


def daily_returns(closes: pd.DataFrame, start: Any = None, end: Any = None) -> pd.DataFrame:
    """Log returns on every weekday from start to end, the last close being carried forward."""
    for name in closes:
        step = closes[name].dropna().index.to_series().diff().median()
        if step > pd.Timedelta(days=3):
            raise InputError(
                f"Series {name!r} has a price every {step.days} days, but price files must be "
                "daily. Put the series in one wide table instead."
            )
    start, end = _window(closes, start, end)
    grid = pd.bdate_range(start - pd.offsets.BDay(1), end, name="date")
    returns = np.log(closes.ffill().reindex(grid, method="ffill")).diff().iloc[1:].dropna()
    _warn_of_halts(traded_on(closes, returns.index))
    return returns


def traded_on(closes: pd.DataFrame, days: Sequence[Any]) -> pd.DataFrame:
    return closes.reindex(days).notna()


def _warn_of_halts(traded: pd.DataFrame) -> None:
    for name in traded:
        idle = (~traded[name]).groupby(traded[name].cumsum()).cumsum()
        if idle.max() > LONG_HALT:
            warn(
                f"Series {name!r} has no price for {idle.max()} weekdays up to "
                f"{idle.idxmax():%Y-%m-%d}; its returns there are zero."
            )
