import numpy as np

from aotlib.analysis.settings import Settings
from shared.job import Job
from shared.panel import read_panel


def main(job: Job) -> None:
    record, filters = read_panel(job).record(), Settings(**job.settings["wavelet"]).filters
    job.write_array(
        "scales",
        [
            np.vstack([record.filtered(span, scale) for span in record.stretches])
            for scale in filters
        ],
    )
