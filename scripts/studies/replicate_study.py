from aotlib.errors import or_skipped
from shared.job import Job
from shared.study import read_study


def main(job: Job) -> None:
    chunk, chunks = int(job.wildcards["chunk"]) - 1, int(job.wildcards["chunks"])
    job.write_json("chunk", or_skipped(lambda: {"rows": read_study(job).run(chunk, chunks)}))
