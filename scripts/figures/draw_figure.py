from importlib import import_module

from aotlib.exhibits.lookup import Results
from aotlib.report.style import save, styled
from shared.job import RESULTS, Job


def main(job: Job) -> None:
    draw = import_module(f"aotlib.exhibits.figures.{job.wildcards['name']}").draw
    with styled():
        save(draw(Results(RESULTS)), [job.output("png"), job.output("pdf")], job.provenance.notice)
