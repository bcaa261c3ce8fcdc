from aotlib.errors import warn
from aotlib.markets.design import as_periods
from shared.design import read_design
from shared.job import Job
from shared.panel import read_panel


def main(job: Job) -> None:
    design = read_design(job)
    periods = as_periods(job.read_json("regimes")["rows"], read_panel(job).table.index)
    channels = design.channels(periods)
    for name, reason in design.skipped.items():
        if not design.closes.empty:
            warn(f"The design skips {name}: {reason}.")
    job.write_csv("channels", channels)
    job.write_json("summary", design.summary(periods))
