import pandas as pd
import pytest

from aotlib.errors import InputError
from aotlib.io.reading import is_price_export, read_prices, read_table

ROWS = "\n2024-01-16,3.5,4.5\n2024-01-15,1.5,2.5\n"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("DATE,OPEN,CLOSE", "ascii"),
        ("Dates,PX_OPEN,PX_LAST", "ascii"),
        ("<DATE>,<OPEN>,<CLOSE>", "ascii"),
        ("Timestamp,OPEN_PRC,TRDPRC_1", "ascii"),
        ("Index,SPY.Open,SPY.Close", "ascii"),
        ("date,1. open,4. close", "ascii"),
        ("Datum,Eröffnung,Schlusskurs (EUR)", "cp1252"),
        ("Data,Otwarcie,Zamknięcie", "cp1250"),
        ("Tarih,Açılış,Kapanış", "cp1254"),
        ("Дата,Откр.,Цена", "cp1251"),
        ("日付,始値,終値", "shift_jis"),
        ("日期,开盘,收盘", "gbk"),
        ("날짜,시가,종가", "cp949"),
    ],
)
def test_open_and_close_are_recognised(saved, header, encoding):
    prices = read_prices(saved(header + ROWS, encoding))
    assert prices.to_dict("list") == {"close": [2.5, 4.5], "open": [1.5, 3.5]}
    assert prices.index.name == "date"
    assert prices.index[0] == pd.Timestamp("2024-01-15")


@pytest.mark.parametrize("other", ["Adj Close", "Prev Close", "Last", "Volume"])
def test_the_plain_close_is_preferred(saved, other):
    path = saved(f"Date,{other},Close" + ROWS)
    assert read_prices(path).to_dict("list") == {"close": [2.5, 4.5]}
    assert read_prices(path, column=other)["close"].tolist() == [1.5, 3.5]


def test_the_only_series_is_the_close_and_keeps_its_sign(saved):
    path = saved("DATE,OIL\n2020-04-17,18.3\n2020-04-19,.\n2020-04-20,-37.6\n")
    assert read_prices(path)["close"].tolist() == [18.3, -37.6]


def test_offsets_and_times_never_move_a_date(saved):
    path = saved("Date,Close\n2024-01-15 00:00:00+09:00,1.5\n2024-01-16 23:00:00-05:00,2.5\n")
    assert list(read_prices(path).index) == list(pd.date_range("2024-01-15", periods=2))


def test_several_tickers_need_a_choice(saved):
    path = saved("Price,Close,Close,Open,Open\nTicker,A,B,A,B\nDate,,,,\n2024-01-15,1,2,3,4\n")
    with pytest.raises(InputError, match="'Close A' or 'Close B'"):
        read_prices(path)
    assert read_prices(path, column="Close B").iloc[0].tolist() == [2, 4]
    assert not is_price_export(read_table(path))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Date,USD,JPY" + ROWS, "'Date', 'USD' and 'JPY'"),
        ("Date,Volume\n2024-01-15,100\n", "no column is recognised"),
        ("Date,Open,Close\n2024-01-15,1.5,\n", "'Close' holds no prices"),
        ("Date,Close\n2024-01-15,1.5\n2024-01-15,1.5\n", "2024-01-15 is repeated"),
        ("Open,Close\n1.5,2.5\n", "--date-column"),
    ],
)
def test_unfit_price_files(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_prices(saved(text))


@pytest.mark.parametrize(
    ("header", "expected"),
    [("Open,Close", True), ("Close,Volume", True), ("USD,JPY", False), ("price,demand", False)],
)
def test_is_price_export(saved, header, expected):
    assert is_price_export(read_table(saved(f"Date,{header}{ROWS}"))) is expected
