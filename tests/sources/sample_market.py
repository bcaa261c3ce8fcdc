"""A small made-up market with a series for each publisher."""

import numpy as np
import pandas as pd

from aotlib.markets.sources import Source

START, END = "2021-01-04", "2021-09-30"

NIKKEI = Source("nikkei225", "yahoo", "^N225")
SYDNEY = Source("asx200", "yahoo", "^AXJO")
GOLD = Source("gold", "yahoo", "GC=F")
EURO = Source("eurusd", "fred", "DEXUSEU")
MOSCOW = Source("imoex", "moex", "IMOEX")
STRESS = Source("ofr_fsi", "ofr", "OFR FSI")
RISK = Source("gpr_daily", "gpr", "GPRD")

SOURCES = [NIKKEI, SYDNEY, GOLD, EURO, MOSCOW, STRESS, RISK]
ONE_PER_PUBLISHER = [NIKKEI, EURO, MOSCOW, STRESS, RISK]
TICKERS = {source.ticker: source.name for source in SOURCES}
COLUMNS = {
    "yahoo": ["Open", "High", "Low", "Close"],
    "moex": ["Open", "High", "Low", "Close"],
    "fred": ["Close"],
    "ofr": ["OFR FSI", "Credit", "Equity valuation"],
    "gpr": ["N10D", "GPRD", "GPRD_ACT", "GPRD_THREAT"],
}


def file_of(source, folder):
    kind = "indicators" if source.provider in ("ofr", "gpr") else "prices"
    return folder / kind / f"{source.name}.csv"


def read(path):
    return pd.read_csv(path, index_col=0, parse_dates=True)


def history(source):
    """Values from a month before START to a month after END."""
    name, step = ("date", "D") if source == RISK else ("Date", "B")
    days = pd.date_range("2020-12-01", "2021-10-29", freq=step, name=name)
    columns = COLUMNS[source.provider]
    values = np.random.default_rng(SOURCES.index(source)).uniform(1, 99, (len(days), len(columns)))
    return pd.DataFrame(values.round(4), days, columns)


def write(source, folder, table):
    path = file_of(source, folder)
    path.parent.mkdir(parents=True, exist_ok=True)
    table.to_csv(path)
    return path
