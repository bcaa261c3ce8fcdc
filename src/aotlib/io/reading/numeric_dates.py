"""Dates written as numbers: 20240131, 202401, spreadsheet serials and Unix times."""

import numpy as np

from aotlib.io.reading.dates import NOT_A_DATE, STAMP, calendar_days

SERIAL_ORIGIN = np.datetime64("1899-12-30", "us")


def packed_dates(values: np.ndarray, months_too: bool) -> np.ndarray | None:
    """YYYYMMDD, YYYYMMDDhhmm[ss] and optionally YYYYMM, if nearly every value is one.

    The exceptions become NaT, so that a mistyped date is reported rather than taken for a series.
    """
    known = np.isfinite(values)
    if not known.any() or np.any(values[known] % 1) or np.abs(values[known]).max() > 1e15:
        return None
    digits = len(str(int(np.median(values[known]))))
    if digits not in (8, 12, 14) and not (digits == 6 and months_too):
        return None
    packed = np.where(known, values, 0).astype(np.int64) * 10 ** (14 - digits)
    date, clock = np.divmod(packed, 10**6)
    days = calendar_days(date // 10**4, date // 100 % 100, date % 100 + (digits == 6))
    stamps = days + packed_clocks(clock)
    valid = ~np.isnat(stamps) & (date >= 1700_00_00) & (date < 2200_00_00)
    return np.where(valid, stamps, NOT_A_DATE) if valid[known].mean() >= 0.9 else None


def packed_clocks(clock: np.ndarray) -> np.ndarray:
    """Times of day from hhmmss, NaT where there is no such time."""
    hour, minute, second = clock // 10**4, clock // 100 % 100, clock % 100
    seconds = (3600 * hour + 60 * minute + second).astype("timedelta64[s]")
    valid = (hour >= 0) & (hour <= 24) & (minute < 60) & (second < 60)
    return np.where(valid, seconds, np.timedelta64("NaT", "s"))


def serial_dates(values: np.ndarray) -> np.ndarray | None:
    """Days since 1900 as spreadsheets count them, for the years 1927 to 2119."""
    if not _all_between(values, 10_000, 80_000):
        return None
    # Serials are often saved with too few digits to hold more than whole seconds.
    return SERIAL_ORIGIN + np.round(values * 86_400).astype("timedelta64[s]")


def unix_times(values: np.ndarray) -> np.ndarray | None:
    """Seconds since 1970, or their thousandths and so on, for the years 1979 to 2096."""
    for per_second in (1, 1e3, 1e6, 1e9):
        if _all_between(values, 3e8 * per_second, 4e9 * per_second):
            return np.round(values * (1e6 / per_second)).astype(STAMP)
    return None


def _all_between(values: np.ndarray, low: float, high: float) -> bool:
    known = values[~np.isnan(values)]
    return bool(known.size and known.min() >= low and known.max() <= high)
