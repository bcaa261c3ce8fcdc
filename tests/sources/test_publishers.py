"""Each publisher's reply becomes the right file."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from aotlib.markets.sources.settings import mirrored
from sources.mock_publishers import Reply
from sources.sample_market import (
    END,
    EURO,
    GOLD,
    MOSCOW,
    SOURCES,
    START,
    file_of,
    history,
    read,
    write,
)


@pytest.mark.parametrize("source", SOURCES, ids=lambda source: source.name)
def test_file_has_the_published_dates_and_unadjusted_values(download, cache, source):
    path = download(source)
    assert path == file_of(source, cache)
    pd.testing.assert_frame_equal(read(path), history(source).loc[START:END], check_freq=False)
    assert path.read_text().splitlines()[1].startswith(f"{START},")


def test_negative_prices_and_missing_opens_are_kept(download, mock):
    table = history(GOLD)
    table.loc["2021-04-20"] = [np.nan, np.nan, np.nan, -37.63]
    write(GOLD, mock.folder, table)
    assert "2021-04-20,,,,-37.63\n" in download(GOLD).read_text()


@pytest.mark.parametrize(("header", "holiday"), [("observation_date", ""), ("DATE", ".")])
def test_fred_holiday_is_an_empty_field(download, mock, header, holiday):
    mock.faults = [Reply(f"{header},DEXUSEU\n2021-01-15,1.2\n2021-01-18,{holiday}\n".encode())]
    path = download(EURO, "2021-01-15", "2021-01-18")
    assert path.read_text() == "Date,Close\n2021-01-15,1.2\n2021-01-18,\n"


def test_moscow_is_read_page_by_page(download, mock):
    download(MOSCOW)
    assert [request.split("start=")[1] for request in mock.requests] == ["0", "100"]


def test_mirror_replaces_scheme_and_host_only():
    url = "https://publisher.invalid/a/b.csv?id=1"
    assert mirrored(url, None) == url
    assert mirrored(url, "http://127.0.0.1:1/copy/") == "http://127.0.0.1:1/copy/a/b.csv?id=1"


def test_import_loads_no_http_client():
    clients = "{'yfinance', 'requests', 'curl_cffi'}"
    code = f"import sys, aotlib.markets.sources; assert not {clients} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
