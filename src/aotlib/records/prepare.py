"""From whatever a user passes to the record that the questions read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from aotlib.core.record import Record
from aotlib.core.seeds import stream
from aotlib.core.types import Regimes
from aotlib.errors import warn
from aotlib.records.dating import date_regimes
from aotlib.records.options import Preparation
from aotlib.records.outliers import Outliers, find_outliers, outlier_warning
from aotlib.records.panel import Panel, prepare
from aotlib.records.regimes import regimes_from_labels, regimes_from_periods
from aotlib.records.step import Step


@dataclass(frozen=True)
class Prepared:
    """`record` holds every observed value, row for row with `panel`.

    `complete` holds the complete rows, row for row with `complete_panel`, and has an invertible
    covariance in every regime. It is `record` itself when nothing is missing, and None when
    `incomplete_reason` says why not. `notes` say what was done unasked.
    """

    panel: Panel
    record: Record
    complete: Record | None
    complete_panel: Panel | None
    incomplete_reason: str | None = None
    notes: list[str] = field(default_factory=list)
    outliers: list[Outliers] = field(default_factory=list)
    step: Step = field(default_factory=Step)
    units: dict[str, str] = field(default_factory=dict)
    transform: str = "none"
    daily_prices: bool = False

    @classmethod
    def as_given(cls, panel: Panel, regimes: Regimes | None, transform: str = "none") -> "Prepared":
        """A complete panel, with its values untouched."""
        record, index = panel.record(regimes), panel.table.index
        step = Step()
        if isinstance(index, pd.DatetimeIndex):
            step = Step.of(np.diff(index.tz_localize(None).to_numpy()) / np.timedelta64(1, "s"))
        daily = step.is_daily and transform == "log_returns"
        return cls(
            panel, record, record, panel, None, [], find_outliers(panel), step, {}, transform, daily
        )


def _regimes(regimes: Any, panel: Panel, seed: int) -> Regimes | None:
    if panel.regime_labels is not None:
        return regimes_from_labels(panel)
    if isinstance(regimes, Mapping):
        return regimes_from_periods(regimes, panel)
    if regimes == "hmm":
        panel.record()
        return date_regimes(panel.table, None, stream(seed, "hmm"), panel.stretches).regimes
    return None


def prepare_record(data: Any, preparation: Preparation | None = None, seed: int = 0) -> Prepared:
    asked = preparation or Preparation()
    panel = prepare(data, asked.columns, asked.transform, asked.trial, asked.regime_column)
    panel = panel.winsorised(asked.winsorise)
    prepared = Prepared.as_given(panel, _regimes(asked.regimes, panel, seed), asked.transform)
    if prepared.outliers:
        warn(outlier_warning(prepared.outliers))
    return prepared
