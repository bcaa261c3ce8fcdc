from aotlib.exhibits.documents import joined, render
from aotlib.exhibits.lookup import Results
from shared.job import RESULTS, Job


def main(job: Job) -> None:
    results, notice = Results(RESULTS, job.inputs("results")), job.provenance.notice
    for name in ("findings", "replication"):
        job.write_text(name, render(job.input(name), results, notice))
    job.write_text("sections", joined(job.inputs("sections"), results, notice))
