from aotlib.exhibits.claims.table import claims_table
from aotlib.exhibits.entries import read_macro_table
from aotlib.exhibits.lookup import Results
from aotlib.exhibits.scorecard import data_objection, read_published, scorecard
from aotlib.exhibits.tables import TABLES
from shared.job import RESULTS, Job


def main(job: Job) -> None:
    results = Results(RESULTS, job.inputs("results"))
    published, objection = read_published(job.input("published")), data_objection(job.settings)
    cells = {
        cell: entry
        for name, table in TABLES.items()
        for cell, entry in table(results).cells(name).items()
    }
    for name, entries in (("macros", read_macro_table(job.input("table"))), ("tables", cells)):
        job.write_csv(name, scorecard(entries, results, published, objection))
    job.write_csv("claims", claims_table(results, published, objection))
