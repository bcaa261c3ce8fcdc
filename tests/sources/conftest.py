import socket
from urllib.parse import urlsplit

import pytest
from curl_cffi import Curl, CurlOpt

from aotlib.markets.sources import DownloadSettings, fetch
from sources.mock_publishers import serve
from sources.sample_market import END, SOURCES, START, TICKERS, history, write


@pytest.fixture(autouse=True)
def local_only(monkeypatch):
    """Fail before any other host is looked up. pytest.fail gets past `except Exception`."""
    resolve, set_option = socket.getaddrinfo, Curl.setopt

    def require_local(host):
        if host != "127.0.0.1":
            pytest.fail(f"A test tried to reach {host}.")

    def guarded_resolve(host, *args, **kwargs):
        require_local(host)
        return resolve(host, *args, **kwargs)

    # libcurl opens its own sockets, so it is stopped where it is told the address.
    def guarded_set_option(curl, option, value):
        if option == CurlOpt.URL:
            require_local(urlsplit(value.decode() if isinstance(value, bytes) else value).hostname)
        return set_option(curl, option, value)

    monkeypatch.setattr(socket, "getaddrinfo", guarded_resolve)
    monkeypatch.setattr(Curl, "setopt", guarded_set_option)
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture
def mock(tmp_path):
    folder = tmp_path / "published"
    for source in SOURCES:
        write(source, folder, history(source))
    with serve(folder, TICKERS) as publishers:
        yield publishers


@pytest.fixture
def cache(tmp_path):
    return tmp_path / "my cache"


@pytest.fixture
def download(mock, cache):
    def from_mock(source, start=START, end=END, **settings):
        settings = {"retries": 2, "backoff": 0.001, "mirror": mock.url} | settings
        return fetch(source, cache, start, end, DownloadSettings(**settings))

    return from_mock
