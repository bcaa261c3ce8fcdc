from aotlib.exhibits.pdf import build_pdf
from shared.job import Job


def main(job: Job) -> None:
    job.say(build_pdf(job.input("text"), job.inputs("parts"), job.output("pdf")))
