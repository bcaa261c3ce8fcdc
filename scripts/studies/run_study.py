from typing import Any

from aotlib.errors import or_skipped
from aotlib.io.results import plain
from shared.job import Job
from shared.study import read_study


def summary(job: Job) -> dict[str, Any]:
    study = read_study(job)
    # As they would come back from a chunk's file, so that chunking changes no result.
    return study.collect(plain(study.run()))


def main(job: Job) -> None:
    job.write_json("summary", or_skipped(summary, job))
