"""The formula for the lagged covariance of sums, against simulated records."""

from functools import cached_property
from typing import Any

import numpy as np

from aotlib.core.moments import lagged_covariance
from aotlib.core.types import Array
from aotlib.studies.base import Runs, Study, single_draw
from aotlib.systems.laboratory import laboratory_systems
from aotlib.systems.linear import System
from aotlib.systems.theory import aggregated, block_totals


class Aggregation(Study):
    @cached_property
    def system(self) -> System:
        return laboratory_systems()["B"]

    @cached_property
    def predicted(self) -> Array:
        return np.array([aggregated(self.system, width).C for width in self.settings["widths"]])

    def replicate(self, rng: np.random.Generator) -> dict[str, Any]:
        own = self.settings
        records = (self.system.simulate(own["rows"], rng) for _ in range(own["records"]))
        seen = np.array(
            [[lagged_covariance([block_totals(x, w)]) for w in own["widths"]] for x in records]
        )
        se = seen.std(axis=0, ddof=1) / np.sqrt(len(seen))
        return {"largest_t": np.abs((seen.mean(axis=0) - self.predicted) / se).max()}

    def summarise(self, runs: Runs) -> dict[str, Any]:
        return {"largest_t": single_draw(runs["largest_t"])}
