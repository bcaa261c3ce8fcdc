from aotlib.analysis.cells import joint_test
from aotlib.analysis.diagnostics import diagnose
from aotlib.analysis.settings import Settings
from shared.job import Job
from shared.panel import read_record


def main(job: Job) -> None:
    record, settings = read_record(job), Settings.from_config(job.settings)
    diagnose(record, settings.filters[-1].reach)
    job.write_json("test", {"cells": joint_test(record, settings)})
