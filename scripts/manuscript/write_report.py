from os.path import relpath

from aotlib.report.html import html_report
from shared.job import Job


def main(job: Job) -> None:
    folder = job.output("report").parent
    links = {path.as_posix(): relpath(path, folder) for path in job.inputs("links")}
    job.write_text("report", html_report(job.read_json("analysis"), links, job.provenance.notice))
