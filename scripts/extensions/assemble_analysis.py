from dataclasses import asdict

from aotlib.analysis.result import assemble, describe
from aotlib.analysis.settings import Settings
from aotlib.io.results import read_json
from shared.job import Job
from shared.panel import read_prepared


def main(job: Job) -> None:
    made, answers = job.provenance, [read_json(path) for path in job.inputs("parts")]
    for answer in answers:
        del answer["provenance"]
    parts = [describe(read_prepared(job), answers), *answers]
    settings = asdict(Settings.from_config(made.settings))
    job.write_json("analysis", assemble(parts, settings, made.warnings, made.data_source))
