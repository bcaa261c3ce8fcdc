from aotlib.analysis.extensions import find_pairs
from aotlib.analysis.settings import Settings
from shared.job import Job
from shared.panel import read_record


def main(job: Job) -> None:
    settings = Settings.from_config(job.settings)
    job.write_json(
        "pairs", {"cells": find_pairs(read_record(job), settings) if settings.pairs else []}
    )
