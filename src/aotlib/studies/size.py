"""The size of the three statistics under volatility clustering."""

from typing import Any

import numpy as np

from aotlib.studies.base import Runs, Study, rejections
from aotlib.studies.scoreboard import STATISTICS, shared_draw_tests
from aotlib.systems.garch import Garch
from aotlib.systems.linear import equicorrelation


class Size(Study):
    def replicate(self, rng: np.random.Generator) -> dict[str, Any]:
        own = self.settings
        correlation = equicorrelation(own["series"], own["correlation"])
        x = Garch.alike(correlation, own["arch"], own["garch"], None).simulate(own["rows"], rng)
        return {"p": shared_draw_tests(x, own, rng)}

    def summarise(self, runs: Runs) -> dict[str, Any]:
        return {name: rejections(p) for name, p in zip(STATISTICS, runs["p"].T, strict=True)}
