"""Whether a daily history is complete, without knowing the market's holidays."""

from datetime import date

import numpy as np
import pandas as pd

# Holidays in Jakarta, Shanghai, Tokyo and Moscow put up to 12 days between two closes.
HOLIDAY_DAYS = 14
# Moscow went 27 days without a close in 2022.
LONGEST_CLOSURE_DAYS = 31
# A year may lack this share of its weekdays for holidays, and one long closure besides.
HOLIDAY_SHARE = 0.10
CLOSURE_WEEKDAYS = 20


def observed_days(values: pd.Series, start: date, end: date) -> pd.DatetimeIndex:
    """The days from `start` to `end` on which an ascending, dated series has a value."""
    within = values.loc[str(start) : str(end)]
    return pd.DatetimeIndex(within.index[np.isfinite(within)])


def short_end(days: pd.DatetimeIndex, start: date, end: date) -> str | None:
    """Say which end of the range the history misses, if any."""
    if days.empty:
        return f"the history has no values from {start} to {end}"
    first, last = days[0].date(), days[-1].date()
    if (first - start).days > HOLIDAY_DAYS:
        return f"the history starts on {first}, but is needed from {start}"
    if (end - last).days > HOLIDAY_DAYS:
        return f"the history ends on {last}, but is needed until {end}"
    return None


def holes(days: pd.DatetimeIndex) -> str | None:
    """Say where a history lacks more days than holidays and closures explain, if anywhere."""
    long_gaps = np.flatnonzero((days[1:] - days[:-1]).days > LONGEST_CLOSURE_DAYS)
    if long_gaps.size:
        before, after = days[long_gaps[0]], days[long_gaps[0] + 1]
        return f"the history has no values between {before.date()} and {after.date()}"
    weekdays = pd.bdate_range(days[0], days[-1])
    for year, missing in pd.Series(~weekdays.isin(days)).groupby(weekdays.year):
        if missing.sum() > HOLIDAY_SHARE * len(missing) + CLOSURE_WEEKDAYS:
            return f"the history lacks {missing.sum()} of {len(missing)} weekdays in {year}"
    return None
