"""Write project.tar.xz. Run it with the released aotlib on the path, not with today's.

It holds a project from `aot init` without its docs, a small simulated market in `market/`, the
workflow's results for it under `small.yaml`, and in `analysed/` what `aot analyse` wrote.
"""

import json
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from aotlib.cli.init import init
from aotlib.markets.catalogue import read_catalogue
from aotlib.markets.simulated import simulate_market

SERIES = ["sp500", "dax", "nikkei225"]
SMALL = {
    "data": "market",
    "prices": {"series": SERIES, "start": "2007-01-01", "end": "2009-12-31"},
    "regimes": {"budget": 250, "restarts": 2},
    "wavelet": {"scales": 2},
    "estimation": {"fold_length": 25, "jackknife_length": 25},
    "test": {"draws": 199, "block_length": 25},
    "extensions": {"lags": 2},
    "design": {"senders": ["sp500", "dax"], "substitutes": {"sp500": None}},
    "studies": {
        "placebo": {"replications": 2, "restarts": 1},
        "centred": {"replications": 2, "series": 4},
        "wide": {"series": 8},
        "pairs": {"series": 4},
        "rolling": {"replications": 2},
    },
}
ANALYSE = "analyse results/data/returns.csv --scales 2 --lags 2 --window 250 --out analysed"
KEPT_OUT = ("docs", "logs", ".snakemake", "__pycache__", "replications", "report.html")


def write_market(folder):
    catalogue = read_catalogue(folder / "workflow/resources/markets.tsv")
    made = simulate_market(catalogue, "2007-01-01", "2009-12-31", 0)
    prices = {name: made.prices[name] for name in SERIES}
    for kind, tables in (("prices", prices), ("indicators", made.indicators)):
        (folder / "market" / kind).mkdir(parents=True)
        for name, table in tables.items():
            table.round(2).rename_axis("Date").to_csv(folder / f"market/{kind}/{name}.csv")


def undated(member):
    member.mtime, member.uname, member.gname = 1.7e9, "", ""
    return None if Path(member.name).name in KEPT_OUT else member


with tempfile.TemporaryDirectory() as scratch:
    folder = Path(scratch)
    init(folder)
    write_market(folder)
    (folder / "small.yaml").write_text(json.dumps(SMALL, indent=1))
    configs = ["--configfile", "workflow/resources/quick.yaml", "small.yaml"]
    snakemake = ["-m", "snakemake", "results/replication.md", "results/sampling/sampling.json"]
    aot = ["-c", "from aotlib.cli import main; main()", *ANALYSE.split()]
    for arguments in ([*snakemake, "-c1", *configs], aot):
        subprocess.run([sys.executable, *arguments], cwd=folder, check=True)
    # The tests make the exhibits from the results.
    for pattern in ("manuscript/findings.tex", "results/replication[._]*", "results/validation.md"):
        for exhibit in folder.glob(pattern):
            exhibit.unlink()
    with tarfile.open(Path(__file__).with_name("project.tar.xz"), "w:xz") as archive:
        archive.add(folder, ".", filter=undated)
