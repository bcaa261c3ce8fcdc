import pandas as pd
import pytest

from aotlib.errors import AnalysisWarning, InputError, collected_warnings
from aotlib.io.reading import read_table

DAYS = pd.date_range("2023-12-20", periods=40)


def dated(dates, header="date"):
    return f"{header};a\n" + "".join(f"{date};{row}.5\n" for row, date in enumerate(dates))


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize(
    "form",
    [
        *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%y-%m-%d", "%Y/%m/%d", "%Y%m%d"),
        *("%d-%b-%y", "%b %d, %Y", "%A, %d %B %Y", "%d%b%Y", "%Y年%m月%d日"),
        *("%Y-%m-%d 00:00:00+09:00", "%Y-%m-%dT00:00:00Z", "%m/%d/%Y 12:00:00 AM"),
    ],
)
def test_forms_of_date(saved, form, newest_first):
    days = DAYS[::-1] if newest_first else DAYS
    table = read_table(saved(dated(day.strftime(form) for day in days)))
    assert list(table.index) == list(DAYS)
    assert table["a"].iloc[0] == (39.5 if newest_first else 0.5)


@pytest.mark.parametrize(
    ("cell", "meaning"),
    [
        ("3. März 2024", "2024-03-03"),
        ("3 de agosto de 2024", "2024-08-03"),
        ("2024-03", "2024-03-01"),
        ("202403", "2024-03-01"),
        ("2024M03", "2024-03-01"),
        ("Mar 2024", "2024-03-01"),
        ("2024Q2", "2024-04-01"),
        ("31-Jan-1961", "1961-01-31"),
        ("45322", "2024-01-31"),
        ("1706659200000", "2024-01-31"),
        ("31.01.2024 1:05:07.25 pm", "2024-01-31 13:05:07.25"),
    ],
)
def test_single_spellings(saved, cell, meaning):
    with collected_warnings():
        assert read_table(saved(dated([cell]))).index[0] == pd.Timestamp(meaning)


def test_day_or_month_first_is_never_guessed(saved):
    path = saved(dated(["01/02/2024", "01/03/2024", "01/04/2024"]))
    with pytest.raises(InputError, match=r"'01/02/2024' in line 2.*--date-order dmy or mdy"):
        read_table(path)
    assert read_table(path, date_order="dmy").index[0] == pd.Timestamp("2024-02-01")
    assert read_table(path, date_order="mdy").index[0] == pd.Timestamp("2024-01-02")


def test_years_of_monthly_dates_settle_their_order(saved):
    months = pd.date_range("2020-01-01", periods=30, freq="MS")
    with pytest.warns(AnalysisWarning, match="day first"):
        assert list(read_table(saved(dated(months.strftime("%d/%m/%Y")))).index) == list(months)


@pytest.mark.parametrize(
    "text",
    [
        "date,time,a\n2024-01-31,09:30,1.5\n2024-01-31,10:00,2.5\n",
        "date a\n2024-01-31 09:30 1.5\n2024-01-31 10:00 2.5\n",
        "<DATE>,<TIME>,a\n20240131,093000,1.5\n20240131,100000,2.5\n",
        "Year,Month,Day,Hour,Minute,a\n2024,1,31,10,0,2.5\n2024,1,31,9,30,1.5\n",
    ],
)
def test_dates_over_several_columns(saved, text):
    assert read_table(saved(text)).to_dict() == {
        "a": {pd.Timestamp("2024-01-31 09:30"): 1.5, pd.Timestamp("2024-01-31 10:00"): 2.5}
    }


@pytest.mark.parametrize("start", ["2024-03-30", "2024-10-26"])
def test_a_clock_change_keeps_a_continuous_record_even(saved, start):
    hours = pd.date_range(start, periods=60, freq="h", tz="Europe/Berlin")
    with pytest.warns(AnalysisWarning, match="offset from UTC changes"):
        table = read_table(saved(dated(hours)))
    assert list(table.index) == list(pd.date_range(start, periods=60, freq="h"))
    assert table["a"].is_monotonic_increasing


def test_a_clock_change_moves_no_daily_date(saved):
    days = pd.date_range("2024-03-28", periods=8, tz="Europe/Berlin")
    assert list(read_table(saved(dated(days))).index) == list(days.tz_localize(None))


@pytest.mark.parametrize(
    ("dates", "message"),
    [
        (["2024-01-15", "2024-02-30", "2024-03-01"], "'2024-02-30' in line 3"),
        (["13/01/2024", "14/01/2024", "01/15/2024"], "'01/15/2024' in line 4"),
        (["2024-01-15", "", "2024-01-17"], "line 3.*no valid date"),
        (["2024-01-15", "2024-01-16", "2024-01-15"], "2024-01-15 is repeated.*line 2 and line 4"),
        (["week 3", "week 2", "week 1"], "--date-column none"),
    ],
)
def test_faulty_dates(saved, dates, message):
    with pytest.raises(InputError, match=message):
        read_table(saved(dated(dates)))


def test_choosing_the_date_column(saved):
    path = saved("made,seen,a\n2024-01-15,2024-03-02,1.5\n2024-01-16,2024-03-01,2.5\n")
    with collected_warnings():
        assert read_table(path, date_column="seen")["a"].tolist() == [2.5, 1.5]
        assert isinstance(read_table(path, date_column="none").index, pd.RangeIndex)


@pytest.mark.parametrize(
    ("form", "order"), [("%d%m%Y", "dmy"), ("%m%d%y", "mdy"), ("%y%m%d", "ymd")]
)
def test_packed_digits_need_their_order(saved, form, order):
    path = saved(dated(DAYS.strftime(form)))
    with pytest.raises(InputError, match="--date-order"):
        read_table(path)
    assert list(read_table(path, date_order=order).index) == list(DAYS)


def test_series_with_dates_of_their_own_are_not_misaligned(saved):
    path = saved("Date,a,Date,b\n2024-01-15,1.5,2024-01-15,2\n2024-01-16,2.5,2024-01-17,3\n")
    with pytest.raises(InputError, match="'2024-01-17' in line 3"):
        read_table(path)
