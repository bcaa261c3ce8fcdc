"""The bias of both magnitudes at zero truth, over a grid of sizes."""

from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from aotlib.studies.base import Runs, Study, mean
from aotlib.studies.estimates import magnitudes
from aotlib.systems.linear import System, equicorrelation, linear_system


class Grid(Study):
    @cached_property
    def systems(self) -> dict[int, System]:
        rho = self.settings["correlation"]
        return {
            n: linear_system(equicorrelation(n, rho), np.eye(n), np.zeros((n, n)))
            for n in self.settings["series"]
        }

    @property
    def sizes(self) -> list[tuple[int, int]]:
        return list(product(self.settings["series"], self.settings["rows"]))

    def replicate(self, rng: np.random.Generator) -> dict[str, Any]:
        fold = self.settings["fold_length"]
        return {
            f"{n}x{T}": magnitudes([self.systems[n].simulate(T, rng)], fold) for n, T in self.sizes
        }

    def summarise(self, runs: Runs) -> dict[str, Any]:
        cells: list[dict[str, Any]] = []
        for n, T in self.sizes:
            plugin, crossfit = runs[f"{n}x{T}"].T
            cells.append(
                {
                    "series": n,
                    "rows": T,
                    "load": n * n / T,
                    "plugin": mean(plugin),
                    "crossfit": mean(crossfit),
                    "ratio": mean(plugin * T / n**2),
                }
            )
        ratios = sorted((cell["ratio"] for cell in cells), key=lambda r: r["value"])
        worst = max(cells, key=lambda cell: cell["load"])
        return {"cells": cells, "worst": worst, "ratio_min": ratios[0], "ratio_max": ratios[-1]}
