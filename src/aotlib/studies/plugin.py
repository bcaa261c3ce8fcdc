"""How far the plug-in's bias depends on the correlation, which the paper does not give."""

from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from aotlib.core.episodes import standardise_each
from aotlib.core.magnitude import magnitude
from aotlib.core.moments import covariance, lagged_covariance
from aotlib.studies.base import Runs, Study, mean
from aotlib.systems.linear import System, equicorrelation, linear_system


class Plugin(Study):
    @cached_property
    def systems(self) -> dict[float, System]:
        n = self.settings["series"]
        return {
            rho: linear_system(equicorrelation(n, rho), np.eye(n), np.zeros((n, n)))
            for rho in self.settings["correlations"]
        }

    def replicate(self, rng: np.random.Generator) -> dict[str, Any]:
        """All cases share their shocks, so that the differences between them are precise."""
        shocks = rng.standard_normal((max(self.settings["rows"]), self.settings["series"]))
        found = {}
        for rho, system in self.systems.items():
            x = system.driven_by(shocks)
            for rows in self.settings["rows"]:
                z = standardise_each([x[:rows]])
                found[f"{rho}x{rows}"] = magnitude(covariance(z), lagged_covariance(z))
        return found

    def summarise(self, runs: Runs) -> dict[str, Any]:
        return {
            "cases": [
                {"rows": rows, "correlation": rho, "plugin": mean(runs[f"{rho}x{rows}"])}
                for rows, rho in product(self.settings["rows"], self.systems)
            ]
        }
