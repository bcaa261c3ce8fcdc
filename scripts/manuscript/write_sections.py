from aotlib.exhibits.documents import joined
from aotlib.exhibits.lookup import Results
from shared.job import RESULTS, Job


def main(job: Job) -> None:
    results = Results(RESULTS, job.inputs("results"))
    job.write_text("sections", joined(job.inputs("fragments"), results, job.provenance.notice))
