import numpy as np
import pandas as pd
import pytest

from aotlib import TradingHours, ladder_frame, staleness_screens
from aotlib.markets.catalogue import read_catalogue
from aotlib.markets.design import Design
from helpers import ROOT, SHARED, needs_shared

TABLE = ROOT / "workflow/resources/markets.tsv"
CATALOGUE = read_catalogue(TABLE)
SHANGHAI = TradingHours("Asia/Shanghai", "09:30", "15:00")
FRANKFURT = TradingHours("Europe/Berlin", "09:00", "17:30")
DAYS = pd.bdate_range("2024-01-02", "2024-12-30")


def market(days):
    """Each session's return is its day of the year, in thousandths."""
    return pd.DataFrame({"open": 1.0, "close": np.exp(days.day_of_year / 1000)}, days)


def paired_days(receiver_hours, sender_hours):
    frame = ladder_frame(market(DAYS), market(DAYS), receiver_hours, sender_hours)
    return (1000 * frame["sender"]).round()


def test_a_session_that_closes_as_the_receiver_opens_counts_in_summer_and_winter():
    assert paired_days(FRANKFURT, SHANGHAI).tolist() == DAYS.day_of_year.tolist()


def test_a_session_that_closes_a_minute_later_does_not():
    paired = paired_days(FRANKFURT, TradingHours("Asia/Shanghai", "09:30", "15:01"))
    assert (paired["2024-02-07"], paired["2024-07-03"]) == (38, 184)


def test_hours_are_those_of_the_date():
    """Tokyo closed at 15:00 until 1 November 2024, and at 15:30 from the 5th."""
    tokyo = TradingHours.from_row(CATALOGUE["nikkei225"])
    paired = paired_days(TradingHours("Asia/Tokyo", "15:15", "20:00"), tokyo)
    assert (paired["2024-10-30"], paired["2024-11-07"]) == (304, 311)


def test_a_table_without_exchanges_keeps_its_fixed_hours(tmp_path):
    lines = [line.rsplit("\t", 1)[0] for line in TABLE.read_text().splitlines()]
    (tmp_path / "markets.tsv").write_text("\n".join(lines))
    table = read_catalogue(tmp_path / "markets.tsv")
    assert TradingHours.from_row(table["dax"]) == FRANKFURT
    assert table == read_catalogue(TABLE, calendars=False) != CATALOGUE


def test_the_design_shows_winter_hours_in_utc():
    closes = pd.DataFrame({"sse": market(DAYS)["close"], "dax": market(DAYS)["close"]})
    settings = {"hac_lags": 5, "guard": 30, "tail_quantile": 0.9, "substitutes": {}}
    design = Design(
        closes,
        closes / 2,
        staleness_screens(closes, closes / 2),
        read_catalogue(TABLE, calendars=False),
        settings | {"receiver": "dax", "senders": ["sse"]},
    )
    assert design.summary({})["sessions_utc"] == {"sse": [1.5, 7], "dax": [8, 16.5]}


@needs_shared
def test_shanghai_is_paired_with_frankfurt_on_every_day_that_both_traded():
    dax, sse = (
        pd.read_csv(SHARED / f"market/prices/{name}.csv", index_col=0, parse_dates=True)
        .rename(columns=str.lower)[["open", "close"]]
        .dropna()
        for name in ("dax", "sse")
    )
    frame = ladder_frame(dax, sse, *(TradingHours.from_row(CATALOGUE[n]) for n in ("dax", "sse")))
    both = dax.index.intersection(sse.index)
    assert len(both) > 4000
    assert frame["sender"][both].tolist() == pytest.approx(
        np.log(sse.close / sse.open)[both].tolist()
    )
