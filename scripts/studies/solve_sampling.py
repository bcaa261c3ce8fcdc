from aotlib.studies.sampling import sampling_results
from shared.job import Job


def main(job: Job) -> None:
    job.write_json("sampling", sampling_results(job.settings["sampling"]))
