"""Daily series from FRED's CSV export, which needs no API key."""

from datetime import date
from io import BytesIO

import pandas as pd

from aotlib.markets.sources import web
from aotlib.markets.sources.settings import DownloadSettings

URL = "https://fred.stlouisfed.org/graph/fredgraph.csv"


def download(ticker: str, start: date, end: date, settings: DownloadSettings) -> pd.DataFrame:
    body = web.get(URL, settings, {"id": ticker, "cosd": str(start), "coed": str(end)})
    # FRED has headed its dates both DATE and observation_date, and left holidays "." or empty.
    table = pd.read_csv(BytesIO(body), index_col=0, na_values=".")
    return table[ticker.upper()].to_frame("Close")
