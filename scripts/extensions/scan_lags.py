from aotlib.analysis.extensions import scan_lags
from aotlib.analysis.settings import Settings
from shared.job import Job
from shared.panel import read_record


def main(job: Job) -> None:
    settings = Settings.from_config(job.settings)
    job.write_json(
        "lags", {"cells": scan_lags(read_record(job), settings) if settings.lags else []}
    )
