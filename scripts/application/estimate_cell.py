import numpy as np

from aotlib.analysis.cells import estimate_cell
from aotlib.analysis.settings import Settings
from aotlib.core.episodes import cut
from shared.job import Job
from shared.panel import read_record


def main(job: Job) -> None:
    record, regime = read_record(job), job.wildcards["regime"]
    settings = Settings(**job.settings["wavelet"], **job.settings["estimation"])
    level = [scale.name for scale in settings.filters].index(job.wildcards["scale"])
    episodes = cut(np.load(job.input("scales"), mmap_mode="r")[level], record.regimes[regime])
    cell = estimate_cell(record, regime, settings.filters[level], episodes, settings)
    job.write_json("cell", {"cells": [cell]})
