"""Index history from the Moscow Exchange's ISS API (https://iss.moex.com/iss/reference/)."""

import json
from datetime import date

import pandas as pd

from aotlib.markets.sources import web
from aotlib.markets.sources.failures import DownloadError, TransientError
from aotlib.markets.sources.retries import with_retries
from aotlib.markets.sources.settings import DownloadSettings

URL = "https://iss.moex.com/iss/history/engines/stock/markets/index/securities/{ticker}.json"


def download(ticker: str, start: date, end: date, settings: DownloadSettings) -> pd.DataFrame:
    query = {"from": str(start), "till": str(end), "iss.json": "extended", "iss.meta": "off"}
    rows: list[dict[str, object]] = []

    def add_page() -> bool:
        """Whether more pages follow."""
        body = web.get(URL.format(ticker=ticker), settings, query | {"start": str(len(rows))})
        _, page = json.loads(body)
        total = int(page["history.cursor"][0]["TOTAL"])
        if not page["history"] and len(rows) < total:
            raise TransientError(f"the reply stopped after {len(rows)} of {total} rows")
        rows.extend(page["history"])
        return len(rows) < total

    # Each page has its own retries, so that a fault costs none of the pages before it.
    while with_retries(add_page, f"{ticker}, from row {len(rows) + 1}", settings):
        pass
    if not rows:
        raise DownloadError("the publisher has no such index on these dates")
    table = pd.DataFrame(rows).set_index("TRADEDATE")
    return table[["OPEN", "HIGH", "LOW", "CLOSE"]].rename(columns=str.title)
