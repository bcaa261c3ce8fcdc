"""The daily Geopolitical Risk index of Caldara and Iacoviello."""

from datetime import date
from io import BytesIO

import pandas as pd

from aotlib.markets.sources import web
from aotlib.markets.sources.settings import DownloadSettings

# "Recent" means since 1985. The Stata edition has typed columns, unlike the workbook beside it.
URL = "https://www.matteoiacoviello.com/gpr_files/data_gpr_daily_recent.dta"
COLUMNS = ["N10D", "GPRD", "GPRD_ACT", "GPRD_THREAT"]


def download(ticker: str, start: date, end: date, settings: DownloadSettings) -> pd.DataFrame:
    """The whole history: the publisher offers no selection."""
    table = pd.read_stata(BytesIO(web.get(URL, settings)), index_col="date")
    return table.filter(items=COLUMNS)
