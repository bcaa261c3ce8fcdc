"""Staleness screens: are a series' opening prices real, year by year?"""

import numpy as np
import pandas as pd

COLUMNS = ["series", "year", "open_eq_close", "open_eq_previous_close", "passed"]
SAME_PRICE = 1e-6


def staleness_screens(
    closes: pd.DataFrame,
    opens: pd.DataFrame,
    open_eq_close: float = 0.2,
    open_eq_previous_close: float = 0.5,
) -> pd.DataFrame:
    """One row for each series and year with opens. Both shares must be below their limit."""
    rows = []
    for name in closes:
        close = closes[name].dropna()
        opening = opens[name].reindex(close.index)
        stale = pd.DataFrame(
            {
                "same": np.isclose(opening, close, rtol=SAME_PRICE, atol=0),
                "previous": np.isclose(opening, close.shift(), rtol=SAME_PRICE, atol=0),
            },
            index=close.index,
        )[opening.notna()]
        for year, same, previous in stale.groupby(stale.index.year).mean().itertuples():
            passed = same < open_eq_close and previous < open_eq_previous_close
            rows.append((name, year, same, previous, passed))
    return pd.DataFrame(rows, columns=COLUMNS)
