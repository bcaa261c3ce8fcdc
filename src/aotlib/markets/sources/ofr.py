"""The Financial Stress Index of the US Office of Financial Research, with its components."""

from datetime import date
from io import BytesIO

import pandas as pd

from aotlib.markets.sources import web
from aotlib.markets.sources.settings import DownloadSettings

URL = "https://www.financialresearch.gov/financial-stress-index/data/fsi.csv"


def download(ticker: str, start: date, end: date, settings: DownloadSettings) -> pd.DataFrame:
    """The whole history: the publisher offers no selection."""
    return pd.read_csv(BytesIO(web.get(URL, settings)), index_col="Date")
