from aotlib.exhibits.pdf import build_pdf
from shared.job import Job


def main(job: Job) -> None:
    text, parts, references = job.input("text"), job.inputs("parts"), job.inputs("references")
    job.say(build_pdf(text, parts, job.output("pdf"), references))
