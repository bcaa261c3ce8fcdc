from aotlib.analysis.extensions import roll_window
from aotlib.analysis.settings import Settings
from aotlib.errors import InputError, warn
from shared.job import Job
from shared.panel import read_panel


def main(job: Job) -> None:
    panel, settings, rolling = read_panel(job), Settings.from_config(job.settings), None
    try:
        rolling = roll_window(panel, panel.record(), settings) if settings.window else None
    except InputError as error:
        # The default window is a trading year, which need not suit other data.
        warn(f"The rolling window is skipped (extensions.window). {error}")
    job.write_json("rolling", {"rolling": rolling})
