from aotlib.analysis.questions.magnitude import find_detectable
from aotlib.analysis.settings import Settings
from shared.job import Job
from shared.panel import read_record


def main(job: Job) -> None:
    length = job.read_json("test")["cells"][0]["block_length"]
    cells = find_detectable(read_record(job), Settings.from_config(job.settings), length)
    job.write_json("detectable", {"cells": cells})
