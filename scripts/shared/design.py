"""The design's inputs, from their result files."""

import pandas as pd

from aotlib.errors import Skipped
from aotlib.io.provenance import SIMULATED_MARKET
from aotlib.markets.catalogue import read_catalogue
from aotlib.markets.design import Design
from shared.job import Job
from shared.panel import read_indexed


def read_design(job: Job) -> Design:
    real = job.provenance.data_source != SIMULATED_MARKET
    return Design(
        read_indexed(job, "closes"),
        read_indexed(job, "opens"),
        job.read_csv("screens"),
        read_catalogue(job.input("markets"), calendars=real),
        job.settings["design"],
    )


def read_indicator(job: Job, role: str) -> pd.Series:
    indicators = read_indexed(job, "indicators")
    if role not in indicators:
        raise Skipped(f"the data have no {role} index in an indicators folder")
    return indicators[role]
