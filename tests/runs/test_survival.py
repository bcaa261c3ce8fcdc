import os
import shutil
import signal
import time

import pandas as pd
import pytest

from aotlib.markets.catalogue import read_catalogue
from aotlib.markets.simulated import simulate_market
from helpers import ROOT, noise
from runs.project import Project, copy_checkout
from sources.mock_publishers import serve

RETURNS = "results/data/returns.csv"


def test_a_killed_run_on_two_cores_ends_as_an_undisturbed_one_on_one(tmp_path, python):
    targets = ["results/application/cells.csv", "results/validation/wide.json"]
    pd.DataFrame(noise(900, 3), columns=list("abc")).to_csv(tmp_path / "wide.csv", index=False)
    config = {"data": str(tmp_path / "wide.csv"), "wavelet": {"scales": 1}}
    config["studies"] = {"wide": {"replications": 5, "series": 5}}
    calm, killed = (Project(copy_checkout(tmp_path / name), python) for name in ("calm", "killed"))
    calm.run(*targets, cores=1, **config)
    config["chunks"] = 2
    # The plain interpreter, so that Snakemake and its jobs are one group of processes.
    process = Project(killed.folder).start(*targets, **config)
    while not (killed / "logs/date_regimes.log").exists() and process.poll() is None:
        time.sleep(0.02)
    try:
        os.killpg(process.pid, signal.SIGSTOP)
        assert "Another run is using this folder" in killed.run(*targets, fails=True, **config)
    finally:
        os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    assert process.returncode == -signal.SIGKILL and not (killed / targets[0]).exists()
    (killed / "results/data/.returns.csv.1.part").write_text("half a file")
    killed.run(*targets, **config)
    assert len(list(killed.folder.glob("results/replications/wide.*"))) == 2
    shutil.rmtree(killed / "results/replications")
    assert killed.result_bytes() == calm.result_bytes()


@pytest.fixture
def project(tmp_path, python):
    project = Project(copy_checkout(tmp_path), python)
    (project / "mine").mkdir()
    days = pd.bdate_range("2010", periods=900, name="Date")
    for k, name in enumerate("abc"):
        close = pd.Series(100 + noise(900, 1, k).cumsum() / 10, days, name="Close")
        close.to_csv(project / f"mine/{name}.csv")
    return project


def own(**changes):
    return {"data": "mine", "prices": {"series": list("abc"), "start": None, "end": None}} | changes


def test_a_bad_config_stops_before_any_job(project):
    assert "Unknown config key 'sede'" in project.run(RETURNS, fails=True, **own(sede=1))
    assert not (project / "results").exists()


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda lines: [*lines, lines[3].split(",")[0] + ",1"], "2010-01-05"),
        (
            lambda lines: [lines[0], *(line.split(",")[0] + ",5" for line in lines[1:])],
            "'b' is constant",
        ),
    ],
)
def test_a_bad_file_gets_one_message_and_no_output(project, spoil, message):
    path = project / "mine/b.csv"
    path.write_text("\n".join(spoil(path.read_text().splitlines())))
    lines = project.run(RETURNS, fails=True, **own()).splitlines()
    (error,) = (line for line in lines if line.startswith("Error: "))
    assert message in error and not list(project.folder.glob("results/data/returns*"))


def test_a_job_that_cannot_write_takes_back_its_other_outputs(project):
    (project / "results/data/returns.meta.json/taken").mkdir(parents=True)
    assert "Cannot write results/data/returns.meta.json" in project.run(
        RETURNS, fails=True, **own()
    )
    assert not (project / RETURNS).exists()


def test_downloads_are_fetched_once_from_a_mock(project):
    markets = read_catalogue(ROOT / "workflow/resources/markets.tsv")
    made = simulate_market(markets, "2014-01-01", "2017-12-31", 0)
    for kind, tables in (("prices", made.prices), ("indicators", made.indicators)):
        (project / f"served/{kind}").mkdir(parents=True)
        for name, table in tables.items():
            if "Open" in table:
                table = table.assign(High=table.max(axis=1), Low=table.min(axis=1))
            table.rename_axis("date" if name == "gpr_daily" else "Date").to_csv(
                project / f"served/{kind}/{name}.csv"
            )
    prices = {"series": ["dax", "nikkei225", "eurusd"], "start": "2015-01-01", "end": "2016-12-30"}
    with serve(project / "served", {row["ticker"]: name for name, row in markets.items()}) as mock:
        config = {
            "data": "download",
            "prices": prices,
            "download": {"mirror": mock.url, "retries": 0},
        }
        assert "skipped" not in project.run(RETURNS, **config)
        asked = len(mock.requests)
        project.run("download_series", "--force", **config)
        assert 0 < asked == len(mock.requests)
    closes = project.table("data/closes.csv").set_index("date")["nikkei225"].dropna()
    assert closes.to_numpy() == pytest.approx(
        made.prices["nikkei225"]["Close"][closes.index].to_numpy()
    )
    assert list(project.table("data/indicators.csv")) == ["date", "stress", "geopolitics"]
