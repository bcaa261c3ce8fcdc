from aotlib.exhibits.documents import render
from aotlib.exhibits.lookup import Results
from shared.job import RESULTS, Job


def main(job: Job) -> None:
    results, fragments = Results(RESULTS, job.inputs("results")), job.inputs("fragments")
    job.write_text("page", render(job.input("page"), results, job.provenance.notice, fragments))
