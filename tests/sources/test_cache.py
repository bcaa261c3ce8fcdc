"""The cache spares the network, notices damage and keeps good files."""

import hashlib
import json
from pathlib import Path

import pytest

from aotlib.errors import AnalysisWarning, InputError
from aotlib.markets.sources import Source
from sources.mock_publishers import Reply
from sources.sample_market import (
    END,
    EURO,
    NIKKEI,
    ONE_PER_PUBLISHER,
    START,
    file_of,
    history,
    read,
    write,
)


def sidecar(path):
    return path.with_suffix(".csv.json")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_sidecar_describes_the_file(download, mock):
    path = download(EURO)
    assert json.loads(sidecar(path).read_text()) == {
        "format_version": 1,
        "provider": "fred",
        "ticker": "DEXUSEU",
        "range": [START, END],
        "sha256": hashlib.sha256(path.read_bytes()).hexdigest(),
        "mirror": mock.url,
    }


def test_same_or_narrower_range_needs_no_network(download, mock):
    paths = [download(source) for source in ONE_PER_PUBLISHER]
    mock.requests.clear()
    assert [download(source) for source in ONE_PER_PUBLISHER] == paths
    assert [download(source, "2021-03-01", "2021-03-31") for source in ONE_PER_PUBLISHER] == paths
    assert not mock.requests


def test_wider_range_is_downloaded(download):
    download(EURO)
    assert str(read(download(EURO, end="2021-10-05")).index[-1].date()) == "2021-10-05"


def test_changed_ticker_is_downloaded(download):
    download(EURO)
    closes = read(download(Source(EURO.name, "yahoo", NIKKEI.ticker)))["Close"]
    assert closes.tolist() == history(NIKKEI)["Close"][START:END].tolist()


@pytest.mark.parametrize("reply", [Reply(b""), Reply(b"DATE,DEXUSEU\n2021-10-01,1.2\n")])
def test_failure_keeps_the_good_file(download, mock, cache, reply):
    download(EURO)
    before = contents(cache)
    mock.faults = [reply] * 3
    with pytest.raises(InputError, match=r"and delete .*eurusd\.csv\.json"):
        download(EURO, end="2021-10-05")
    assert contents(cache) == before


@pytest.mark.parametrize("victim", [Path, sidecar])
def test_damage_is_noticed_and_repaired(download, victim):
    path = download(EURO)
    good = path.read_bytes()
    victim(path).write_bytes(victim(path).read_bytes()[:-5])
    old = path.read_bytes()
    with pytest.warns(AnalysisWarning, match="eurusd.*checksum"):
        assert download(EURO).read_bytes() == good
    assert path.with_suffix(".csv.damaged").read_bytes() == old


def test_damaged_file_is_not_used_when_the_publisher_is_down(download, mock):
    download(EURO).write_text("Date,Close\n")
    mock.faults = [Reply(status=503)] * 3
    with pytest.raises(InputError, match="does not match its checksum"):
        download(EURO)


@pytest.mark.parametrize("step", [".json", ".csv"])
def test_interrupted_write_resumes(download, cache, monkeypatch, step):
    replace = Path.replace

    def interrupted(draft, target):
        if target.suffix == step:
            raise KeyboardInterrupt
        return replace(draft, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "replace", interrupted)
        download(EURO)
    assert not file_of(EURO, cache).exists()
    path = download(EURO)
    assert set(contents(cache)) == {path, sidecar(path)}


def test_newer_sidecar_is_left_alone(download):
    sidecar(download(EURO)).write_text('{"format_version": 2}')
    with pytest.raises(InputError, match="newer aotlib"):
        download(EURO)


def test_mirrored_file_does_not_pass_silently_as_the_publishers(download, monkeypatch):
    download(EURO)
    monkeypatch.delattr("aotlib.markets.sources.download.download_history")
    with pytest.warns(AnalysisWarning, match="came from the mirror"):
        download(EURO, mirror=None)


def test_cache_that_is_not_a_folder(download, cache):
    cache.write_text("")
    with pytest.raises(InputError, match=r"eurusd.*download\.cache"):
        download(EURO)


@pytest.mark.parametrize("source", ONE_PER_PUBLISHER, ids=lambda source: source.provider)
def test_own_file_is_used_as_it_is(download, mock, cache, source):
    path = write(source, cache, history(source)[::-1])
    before = contents(cache)
    assert download(source) == path
    assert contents(cache) == before
    assert not mock.requests


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Date,Close\n2021-01-04,1.2\n", "ends on 2021-01-04"),
        ("Date,Close\n", "no values"),
        ("Date,Price\n2021-01-04,1.2\n", "columns Date .* and Close"),
        ("Date,Close\n04/01/2021,1.2\n", "YYYY-MM-DD"),
        ("", "not a CSV file"),
    ],
)
def test_unusable_own_file_is_explained_and_kept(download, mock, cache, text, cause):
    path = write(EURO, cache, history(EURO))
    path.write_text(text)
    with pytest.raises(InputError, match=f"eurusd.*your own file.*{cause}"):
        download(EURO)
    assert path.read_text() == text
    assert not mock.requests


def test_own_file_may_have_a_long_closure(download, cache):
    table = history(EURO)
    path = write(EURO, cache, table.drop(table.loc["2021-04":"2021-05"].index))
    with pytest.warns(AnalysisWarning, match="between 2021-03-31 and 2021-06-01"):
        assert download(EURO) == path
