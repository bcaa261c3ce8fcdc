"""The study that a job is about."""

from aotlib.errors import Skipped
from aotlib.studies.base import Study, load_study
from shared.job import Job


def read_study(job: Job) -> Study:
    name, model = job.wildcards["study"], job.read_json("model") if job.inputs("model") else {}
    if "skipped" in model:
        raise Skipped(model["skipped"])
    return load_study(name, job.settings["studies"][name], job.settings["seed"], model)
