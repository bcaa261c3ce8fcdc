from aotlib.analysis.settings import Settings
from aotlib.errors import or_skipped
from aotlib.markets.application import matched_cell, weekly_attenuation
from shared.job import Job
from shared.panel import read_record


def main(job: Job) -> None:
    record, settings = read_record(job), Settings.from_config(job.settings)
    dominant = job.read_json("summary")["dominant"]
    width = job.settings["attenuation"]["width"]
    job.write_json("model", or_skipped(matched_cell, record, dominant, settings))
    job.write_json("attenuation", or_skipped(weekly_attenuation, record, dominant, settings, width))
