from aotlib.exhibits.documents import render
from aotlib.exhibits.lookup import Results
from shared.job import RESULTS, Job


def main(job: Job) -> None:
    results = Results(RESULTS)
    for name in job.output_names():
        job.write_text(name, render(job.input(name), results, job.provenance.notice))
