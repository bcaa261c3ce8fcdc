from pathlib import Path

from aotlib.exhibits.entries import read_macro_table
from aotlib.exhibits.lookup import Results
from aotlib.exhibits.scorecard import read_published, scorecard
from aotlib.exhibits.tables import TABLES
from aotlib.io.provenance import SIMULATED_MARKET
from shared.job import RESULTS, Job


def main(job: Job) -> None:
    results, published = Results(RESULTS), read_published(job.input("published"))
    data, objection = job.settings["data"], None
    if data == SIMULATED_MARKET:
        objection = "the prices are simulated"
    elif Path(data).is_file() or job.settings["prices"]["series"] != "paper":
        objection = "these are not the paper's series"
    cells = {
        cell: entry
        for name, table in TABLES.items()
        for cell, entry in table(results).cells(name).items()
    }
    for name, entries in (("macros", read_macro_table(job.input("table"))), ("tables", cells)):
        job.write_csv(name, scorecard(entries, results, published, objection))
