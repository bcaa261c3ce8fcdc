from aotlib.core.seeds import stream
from aotlib.studies.exact import population_rows, theory_checks
from shared.job import Job


def main(job: Job) -> None:
    draws, seed = job.settings["theory"]["invariance_draws"], job.settings["seed"]
    job.write_json("population", population_rows())
    job.write_json("theory", theory_checks(draws, stream(seed, "invariance")))
