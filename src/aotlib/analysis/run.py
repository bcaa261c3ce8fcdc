"""`analyse`: from a table to a verdict in one call."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from aotlib.analysis import extensions
from aotlib.analysis.cells import estimate_cell, joint_test, merge_cells
from aotlib.analysis.diagnostics import diagnose
from aotlib.analysis.result import Analysis, as_document
from aotlib.analysis.settings import Settings
from aotlib.core.seeds import stream
from aotlib.core.types import Regimes
from aotlib.errors import InputError, collected_warnings
from aotlib.records.dating import date_regimes
from aotlib.records.panel import Panel, prepare
from aotlib.records.regimes import regimes_from_labels, regimes_from_periods


def _regimes(regimes: Any, panel: Panel, seed: int) -> Regimes | None:
    if panel.regime_labels is not None:
        return regimes_from_labels(panel)
    if isinstance(regimes, Mapping):
        return regimes_from_periods(regimes, panel)
    if regimes == "hmm":
        panel.record()  # Refuse a constant series by name before the HMM meets it.
        return date_regimes(panel.table, None, stream(seed, "hmm"), panel.stretches).regimes
    return None


def analyse(
    data: Any,
    *,
    columns: Sequence[Any] | None = None,
    prices: bool = False,
    differences: bool = False,
    winsorise: float = 0.0,
    trial: Any = None,
    regimes: str | Mapping[Any, Sequence[Any]] | None = None,
    scales: int = 0,
    draws: int = 999,
    seed: int = 0,
    alpha: float = 0.05,
    block_length: int | None = None,
    fold_length: int | None = None,
    pairs: bool = False,
    lags: int = 0,
    features: str | None = None,
    window: int = 0,
    data_source: str = "data in memory",
    progress: Callable[[str], None] = lambda step: None,
) -> Analysis:
    """Is there an arrow, how large is it, and who sends? Follows the paper's ten steps.

    `data` is an array or a DataFrame with one row a period, or a list of them as trials.
    `prices` takes log returns. `regimes` is "hmm", the name of a column of labels, or a mapping
    from names to lists of (start, end). `pairs`, `lags`, `features` and `window` ask the further
    questions. Warnings are returned in the result, not raised.
    """
    settings = Settings(
        scales=scales or 0,
        draws=draws,
        seed=seed,
        alpha=alpha,
        block_length=block_length,
        fold_length=fold_length,
        pairs=pairs,
        pair_block_length=block_length,
        lags=lags or 0,
        features=features,
        window=window or 0,
    )
    if prices and differences:
        raise InputError("Choose log returns (--prices) or --differences, not both.")
    if not isinstance(regimes, str | Mapping | None):
        raise InputError('regimes must be "hmm", the name of a column, or a mapping of periods.')
    transform = "log_returns" if prices else "differences" if differences else "none"
    column = regimes if isinstance(regimes, str) and regimes not in ("hmm", "none") else None

    with collected_warnings() as warnings:
        progress("Preparing the data")
        panel = prepare(data, columns, transform, trial, column).winsorised(winsorise)
        record = panel.record(_regimes(regimes, panel, seed))
        diagnose(record, settings.filters[-1].reach)
        progress("Reversing blocks")
        tests = joint_test(record, settings)
        # These come before the estimates so that a setting that cannot work is refused early.
        rolling, parts = None, [tests]
        if settings.window:
            progress("Rolling the window")
            rolling = extensions.roll_window(panel, record, settings)
        for asked, step, answer in (
            (settings.lags, "Scanning lags", extensions.scan_lags),
            (settings.pairs, "Testing pairs", extensions.find_pairs),
            (settings.features, "Trying features", extensions.climb_features),
        ):
            if asked:
                progress(step)
                parts.append(answer(record, settings))
        for regime in record.regimes:
            for scale in settings.filters:
                progress(f"Estimating {regime} {scale.name}")
                episodes = record.episodes(regime, scale)
                parts.append([estimate_cell(record, regime, scale, episodes, settings)])
        length = tests[0]["block_length"]
        parts.append(extensions.find_detectable(record, settings, length))

    used = asdict(settings) | {"transform": transform}
    used |= {"winsorise": winsorise, "trial": trial, "regimes": regimes}
    document = as_document(
        panel, record.regimes, merge_cells(*parts), rolling, used, warnings, data_source
    )
    return Analysis.from_document(document)
