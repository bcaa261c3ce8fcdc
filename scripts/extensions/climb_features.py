from aotlib.analysis.extensions import climb_features
from aotlib.analysis.settings import Settings
from shared.job import Job
from shared.panel import read_record


def main(job: Job) -> None:
    settings = Settings.from_config(job.settings)
    cells = climb_features(read_record(job), settings) if settings.features else []
    job.write_json("features", {"cells": cells})
