from typing import Any

from aotlib.analysis.question import Inquiry
from aotlib.analysis.questions import question_named
from aotlib.analysis.settings import Settings
from aotlib.errors import InputError, warn
from shared.job import Job
from shared.panel import read_prepared


def main(job: Job) -> None:
    output, *tables = job.output_names()
    name = job.wildcards.get("question", output)
    question, settings = question_named(name), Settings.from_config(job.settings)
    answer: dict[str, Any] = {"cells": []} if question.per_cell else {question.key: None}
    try:
        if question.asked(settings):
            answer = question.answer(Inquiry(read_prepared(job), settings))
    except InputError as error:
        if name != "window":
            raise
        # The default window is a trading year, which need not suit other data.
        warn(f"The rolling window is skipped (extensions.window). {error}")
    job.write_json(output, answer)
    for table in tables:
        job.write_csv(table, question.tables(answer)[name])
