from aotlib.exhibits.entries import read_macro_table
from aotlib.exhibits.latex import macro_file
from aotlib.exhibits.lookup import Results
from shared.job import RESULTS, Job


def main(job: Job) -> None:
    entries = read_macro_table(job.input("table"))
    job.write_text("macros", macro_file(entries, Results(RESULTS), job.provenance.notice))
