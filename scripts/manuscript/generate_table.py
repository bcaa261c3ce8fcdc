from aotlib.exhibits.lookup import Results
from aotlib.exhibits.tables import latex_table
from shared.job import RESULTS, Job


def main(job: Job) -> None:
    name = job.wildcards["name"]
    job.write_text("table", latex_table(name, Results(RESULTS), job.provenance.notice))
