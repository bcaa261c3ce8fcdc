from aotlib.markets.checklist import answer_checklist
from shared.job import Job


def main(job: Job) -> None:
    answers = answer_checklist(
        job.read_csv("channels"),
        job.read_json("summary"),
        job.read_json("placebo"),
        job.read_json("redating"),
    )
    job.write_json("checklist", {"questions": answers})
