from aotlib.markets.screens import staleness_screens
from shared.job import Job
from shared.panel import read_indexed


def main(job: Job) -> None:
    closes, opens = read_indexed(job, "closes"), read_indexed(job, "opens")
    if not closes.empty:
        closes = closes.loc[job.settings["prices"]["start"] : job.settings["prices"]["end"]]
    job.write_csv("screens", staleness_screens(closes, opens, **job.settings["screens"]))
