"""Bad replies are retried when that can help, and otherwise named."""

import re
import socket
import time
from email.utils import formatdate

import pytest

from aotlib.errors import InputError
from aotlib.markets.sources import DownloadSettings, Source
from sources.mock_publishers import Reply, json_reply
from sources.sample_market import (
    END,
    EURO,
    MOSCOW,
    NIKKEI,
    ONE_PER_PUBLISHER,
    START,
    STRESS,
    file_of,
    history,
    read,
    write,
)

every_publisher = pytest.mark.parametrize("source", ONE_PER_PUBLISHER, ids=lambda s: s.provider)
both_clients = pytest.mark.parametrize("source", [NIKKEI, EURO], ids=lambda s: s.provider)

FAULTS = {
    "was empty": Reply(b""),
    "error page": Reply(b"<!DOCTYPE html><html>Will be right back</html>"),
    "HTTP 429": Reply(b"Too Many Requests", 429),
    "HTTP 503": Reply(b"unavailable", 503),
}


@both_clients
@pytest.mark.parametrize("cause", FAULTS)
def test_passing_fault_is_retried(download, mock, source, cause):
    mock.faults = [FAULTS[cause]] * 2
    assert read(download(source))["Close"].tolist() == history(source)["Close"][START:END].tolist()
    assert not mock.faults


@both_clients
@pytest.mark.parametrize("cause", FAULTS)
def test_lasting_fault_names_series_cause_and_way_out(download, mock, cache, source, cause):
    mock.faults = [FAULTS[cause]] * 20
    with pytest.raises(InputError, match=f"{source.name}.*{cause}.*attempts: 3") as caught:
        download(source)
    assert f"save your own file as {file_of(source, cache)}" in str(caught.value)
    assert not cache.exists()


@every_publisher
@pytest.mark.parametrize("body", [b"Access denied\nTry later\n", b"<stata_dta><header>", b"{}"])
def test_nonsense_is_not_data(download, mock, cache, source, body):
    mock.faults = [Reply(body)] * 5
    with pytest.raises(InputError, match=source.name):
        download(source, retries=0)
    assert not cache.exists()


def test_waits_double_and_attempts_are_bounded(download, mock, monkeypatch):
    waits = []
    monkeypatch.setattr("time.sleep", waits.append)
    mock.faults = [FAULTS["HTTP 503"]] * 20
    with pytest.raises(InputError):
        download(EURO, retries=4, backoff=2.0)
    assert waits == [2, 4, 8, 16]
    assert len(mock.requests) == 5


@every_publisher
def test_nothing_is_asked_before_retry_after(download, mock, monkeypatch, source):
    waits = []
    monkeypatch.setattr("time.sleep", lambda seconds: waits.append((seconds, len(mock.faults))))
    mock.faults = [Reply(status=429, retry_after="150"), Reply(status=503, retry_after="1")]
    download(source, backoff=2.0)
    assert waits == [(150, 1), (4, 0)]


@pytest.mark.parametrize(
    ("header", "wait"),
    [
        (lambda: formatdate(time.time() + 60, usegmt=True), pytest.approx(60, abs=10)),
        (lambda: "Sun, 06 Nov 1994 08:49:37 GMT", 2),
        (lambda: "soon", 2),
        (lambda: "nan", 2),
        (lambda: "-5", 2),
    ],
)
def test_retry_after_may_be_a_date_or_nonsense(download, mock, monkeypatch, header, wait):
    waits = []
    monkeypatch.setattr("time.sleep", waits.append)
    mock.faults = [Reply(status=429, retry_after=header())]
    download(EURO, backoff=2.0)
    assert waits == [wait]


def test_a_wait_of_hours_is_reported_and_not_sat_out(download, mock):
    mock.faults = [Reply(status=429, retry_after="7200")]
    with pytest.raises(InputError, match=r"asks to wait 7200 s \(attempts: 1\).*run again later"):
        download(EURO)
    assert len(mock.requests) == 1


def first_rows_asked(mock):
    return [int(re.search(r"start=(\d+)", request)[1]) for request in mock.requests]


def test_moscow_resumes_at_the_failed_page_with_retries_for_each(download, mock):
    mock.faults = [FAULTS["HTTP 503"]] * 2 + [None, FAULTS["HTTP 503"], Reply(b"{}")]
    assert read(download(MOSCOW))["Close"].tolist() == history(MOSCOW)["Close"][START:END].tolist()
    assert first_rows_asked(mock) == [0, 0, 0, 100, 100, 100]


def test_a_moscow_page_that_keeps_failing_does_not_start_again(download, mock, cache):
    mock.faults = [None] + [FAULTS["HTTP 503"]] * 20
    with pytest.raises(InputError, match=r"HTTP 503\) \(attempts: 3\)"):
        download(MOSCOW)
    assert first_rows_asked(mock) == [0, 100, 100, 100] and not cache.exists()


@pytest.mark.parametrize("provider", ["yahoo", "fred", "moex"])
def test_unknown_ticker_is_not_retried(download, caplog, provider):
    with pytest.raises(InputError, match=r"typo \(NOPE\).*no such.*Check the ticker"):
        download(Source("typo", provider, "NOPE"))
    assert "trying again" not in caplog.text


@both_clients
def test_slow_reply_times_out(download, mock, source):
    mock.faults = [Reply(delay=30)] * 5
    with pytest.raises(InputError, match=r"no reply came within 0\.1 s"):
        download(source, timeout=0.1, retries=0)


@both_clients
def test_refused_connection(download, source):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))  # holds the port, and never listens
        # macOS lets such a connection hang instead of refusing it.
        with pytest.raises(InputError, match=r"connection failed|no reply came"):
            download(source, mirror=f"http://127.0.0.1:{deaf.getsockname()[1]}", timeout=0.2)


def test_reply_cut_off_halfway_is_retried(download, mock):
    mock.faults = [Reply(file_of(STRESS, mock.folder).read_bytes(), cut_off=True)]
    assert str(read(download(STRESS)).index[-1].date()) == END


def test_yahoo_chart_without_prices_is_empty(download):
    with pytest.raises(InputError, match=r"nikkei225.*was empty"):
        download(NIKKEI, "2015-01-01", "2015-12-31")


def test_moscow_pages_that_run_dry_end_the_attempt(download, mock):
    mock.faults = [json_reply([{}, {"history": [], "history.cursor": [{"TOTAL": 194}]}])]
    with pytest.raises(InputError, match="stopped after 0 of 194 rows"):
        download(MOSCOW, retries=0)


def test_indicator_without_its_column(download):
    with pytest.raises(InputError, match="no column 'FSI', only OFR FSI, Credit"):
        download(Source("ofr_fsi", "ofr", "FSI"))


@both_clients
@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (lambda t: t.loc["2021-02-01":], "starts on 2021-02-01"),
        (lambda t: t.loc[:"2021-08-31"], "ends on 2021-08-31"),
        (lambda t: t.drop(t.loc["2021-04":"2021-05"].index), "between 2021-03-31 and 2021-06-01"),
        (lambda t: t[t.index.day_of_week.isin([0, 3])], "lacks 116 of 194 weekdays in 2021"),
        (lambda t: t.assign(Close=t["Close"][:"2021-06-30"]), "ends on 2021-06-30"),
    ],
)
def test_short_history_is_refused_at_once(download, mock, cache, caplog, source, rows, cause):
    write(source, mock.folder, rows(history(source)))
    with pytest.raises(InputError, match=f"{source.name}.*{cause}"):
        download(source)
    assert not cache.exists()
    assert "trying again" not in caplog.text


def test_holidays_at_the_ends_and_a_four_week_closure_pass(download, mock):
    table = history(MOSCOW).loc["2021-01-14":"2021-09-20"]
    table = table.drop(table.loc["2021-02-26":"2021-03-23"].index)
    write(MOSCOW, mock.folder, table)
    assert read(download(MOSCOW)).index.tolist() == table.index.tolist()


@pytest.mark.parametrize(
    ("start", "end", "advice"),
    [
        ("4/1/2021", END, "YYYY-MM-DD"),
        (END, START, "after the end"),
        (START, "2999-01-01", "today"),
    ],
)
def test_bad_dates(download, mock, start, end, advice):
    with pytest.raises(InputError, match=f"eurusd.*{advice}"):
        download(EURO, start, end)
    assert not mock.requests


@pytest.mark.parametrize(
    ("key", "value"),
    [("timeout", 0), ("timeout", "30"), ("retries", -1), ("backoff", -1), ("mirror", "127.0.0.1")],
)
def test_bad_settings(key, value):
    with pytest.raises(InputError, match=f"download.{key}"):
        DownloadSettings(**{key: value})


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        (("gold", "stooq", "GC"), "unknown provider 'stooq'"),
        (("eur/usd", "fred", "DEXUSEU"), "without slashes"),
        (("gold", "yahoo", ""), "no ticker"),
    ],
)
def test_bad_source(download, fields, cause):
    with pytest.raises(InputError, match=cause):
        download(Source(*fields))
