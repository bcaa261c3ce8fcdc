from typing import Any

from aotlib.errors import or_skipped
from aotlib.io.results import read_json
from shared.job import Job
from shared.study import read_study


def summary(job: Job) -> dict[str, Any]:
    study = read_study(job)
    return study.collect([row for path in job.inputs("chunks") for row in read_json(path)["rows"]])


def main(job: Job) -> None:
    job.write_json("summary", or_skipped(summary, job))
