"""The moving-block bootstrap, which puts the same rows in both folds and so fails."""

from typing import Any

import numpy as np

from aotlib.studies.base import Runs, mean, rate
from aotlib.studies.coverage import Coverage
from aotlib.studies.estimates import magnitudes


class Bootstrap(Coverage):
    def replicate(self, rng: np.random.Generator) -> dict[str, Any]:
        T, length, fold = (self.settings[key] for key in ("rows", "block_length", "fold_length"))
        x = self.system.simulate(T, rng)
        starts = rng.integers(0, T - length + 1, (self.settings["resamples"], -(-T // length)))
        rows = (starts[..., None] + np.arange(length)).reshape(len(starts), -1)[:, :T]
        resampled = [magnitudes([x[own]], fold)[1] for own in rows]
        plugin, crossfit = magnitudes([x], fold)
        return {
            "plugin": plugin,
            "crossfit": crossfit,
            "centre": np.nanmean(resampled),
            "interval": np.nanquantile(resampled, [0.025, 0.975]),
        }

    def summarise(self, runs: Runs) -> dict[str, Any]:
        truth, (low, high) = self.system.sigma, runs["interval"].T
        return {
            "truth": truth,
            **{name: mean(runs[name]) for name in ("plugin", "crossfit", "centre")},
            "holds_estimate": rate((low <= runs["crossfit"]) & (runs["crossfit"] <= high)),
            "coverage": rate((low <= truth) & (truth <= high)),
        }
