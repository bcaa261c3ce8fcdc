"""The whole procedure on returns with no lead or lag: does it reject 5% of the time?"""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from aotlib.core.episodes import winsorise
from aotlib.core.types import Array, Regimes
from aotlib.errors import InputError
from aotlib.inference.reversal import cell_reversal_test
from aotlib.inference.stepdown import romano_wolf
from aotlib.records.dating import DatingRule, date_regimes
from aotlib.studies.base import ALPHA, Runs, Study, rejections
from aotlib.systems.garch import Garch, carry_through_holidays

VARIANTS = ("fixed", "redated", "holidays")


class Placebo(Study):
    @cached_property
    def garch(self) -> Garch:
        return Garch(**{name: np.array(value) for name, value in self.model["garch"].items()})

    @cached_property
    def traded(self) -> Array:
        traded = np.ones((self.model["rows"], len(self.garch.omega)), dtype=bool)
        for column, days in enumerate(self.model["holidays"]):
            traded[days, column] = False
        return traded

    def _winsorised(self, returns: Array) -> Array:
        return np.asarray(winsorise(returns, self.model["winsorise"]))

    def _test(self, x: Array, regimes: Regimes, rng: np.random.Generator) -> Array:
        """Each cell's p, then the smallest adjusted p of the family."""
        R, family = self.settings["draws"], self.model["family"]
        test = cell_reversal_test(x, regimes, R=R, seed=rng, **self.model["test"])
        return np.r_[test.p, romano_wolf(test.observed[family], test.null[family]).min()]

    def _redated(self, x: Array, rng: np.random.Generator) -> Array:
        undated = np.full(len(self.model["cells"]) + 1, np.nan)
        if self.model["dating"] is None:
            return undated
        rule = replace(
            DatingRule.from_settings(self.model["dating"]), restarts=self.settings["restarts"]
        )
        try:
            return self._test(x, date_regimes(x, rule, rng).regimes, rng)
        except InputError:
            return undated

    def replicate(self, rng: np.random.Generator) -> dict[str, Any]:
        returns = self.garch.simulate(self.model["rows"], rng)
        x, regimes = self._winsorised(returns), self.model["regimes"]
        carried = self._winsorised(carry_through_holidays(returns, self.traded))
        return {
            "fixed": self._test(x, regimes, rng),
            "redated": self._redated(x, rng),
            "holidays": self._test(carried, regimes, rng),
        }

    def _variant(self, p: Array) -> dict[str, Any]:
        usable = p[np.isfinite(p[:, 0])]
        if len(usable) < 2:
            return {"skipped": "the regimes are not dated by an HMM, or the placebos have only one"}
        cells = dict(zip(self.model["cells"], map(rejections, usable.T), strict=False))
        rates = [cell["value"] for cell in cells.values()]
        # The cells of a replication are dependent, so the pooled error is over replications.
        pooled = (usable[:, :-1] <= ALPHA).mean(axis=1)
        margin = 2 * np.sqrt(ALPHA * (1 - ALPHA) / len(usable))
        familywise, pooled_se = rejections(usable[:, -1]), pooled.std(ddof=1) / np.sqrt(len(pooled))
        readings = cells | {"familywise": familywise}
        over = [name for name, own in readings.items() if own["value"] > ALPHA + margin]
        return {
            "replications": len(usable),
            "cells": cells,
            "familywise": familywise,
            "pooled": {"value": pooled.mean(), "se": pooled_se},
            "lowest": min(rates),
            "highest": max(rates),
            "over_rejecting": over + ["pooled"] * bool(pooled.mean() > ALPHA + 2 * pooled_se),
        }

    def summarise(self, runs: Runs) -> dict[str, Any]:
        return {variant: self._variant(runs[variant]) for variant in VARIANTS}
