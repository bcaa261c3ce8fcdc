"""The publishers, and the layout of each one's file in the cache."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import pandas as pd

from aotlib.errors import InputError
from aotlib.markets.sources import fred, gpr, moex, ofr, yahoo
from aotlib.markets.sources.settings import DownloadSettings, Source


@dataclass(frozen=True)
class Publisher:
    title: str
    download: Callable[[str, date, date, DownloadSettings], pd.DataFrame]
    folder: str = "prices"
    date_column: str = "Date"

    def value_column(self, source: Source) -> str:
        """The column whose history must be complete."""
        return "Close" if self.folder == "prices" else source.ticker


PUBLISHERS = {
    "yahoo": Publisher("Yahoo Finance", yahoo.download),
    "fred": Publisher("FRED", fred.download),
    "moex": Publisher("the Moscow Exchange", moex.download),
    "ofr": Publisher("the Office of Financial Research", ofr.download, "indicators"),
    "gpr": Publisher("Caldara and Iacoviello", gpr.download, "indicators", date_column="date"),
}


def publisher_of(source: Source) -> Publisher:
    if source.provider not in PUBLISHERS:
        raise InputError(
            f"{source.name} has the unknown provider {source.provider!r}. "
            f"Use one of {', '.join(PUBLISHERS)}."
        )
    return PUBLISHERS[source.provider]
