"""The further questions, each asked of every cell: pairs, lags, shapes, change and power."""

from collections.abc import Callable, Sequence
from typing import Any

from aotlib.analysis.cells import Cell
from aotlib.analysis.settings import Settings
from aotlib.core.record import Record
from aotlib.core.wavelets import Filter
from aotlib.inference.detectable import smallest_detectable
from aotlib.inference.ladder import climb
from aotlib.inference.lags import adjust_lags, lag_draws
from aotlib.inference.pairs import adjust_pairs, pair_draws
from aotlib.inference.reversal import draws_for
from aotlib.inference.rolling import roll
from aotlib.records.panel import Panel


def _each_cell(
    record: Record, filters: Sequence[Filter], answer: Callable[[str, Filter], Cell]
) -> list[Cell]:
    return [
        {"regime": regime, "scale": scale.name} | answer(regime, scale)
        for regime in record.regimes
        for scale in filters
    ]


def find_pairs(record: Record, settings: Settings) -> list[Cell]:
    draws = pair_draws(record, settings.draws, settings.pair_block_length, settings.reversal_seed)

    def answer(regime: str, scale: Filter) -> Cell:
        test = adjust_pairs(record, regime, scale, draws)
        return {
            "pairs": test.pairs,
            "net_flows_p_adjusted": {row["series"]: row["p_adjusted"] for row in test.net},
            "pair_block_length": test.block_length,
        }

    return _each_cell(record, settings.filters, answer)


def scan_lags(record: Record, settings: Settings) -> list[Cell]:
    draws = lag_draws(
        record, settings.lags, settings.draws, settings.block_length, settings.reversal_seed
    )

    def answer(regime: str, scale: Filter) -> Cell:
        test = adjust_lags(record, regime, scale, draws, settings.lags)
        return {"lags": test.lags, "lag_block_length": test.block_length}

    return _each_cell(record, settings.filters, answer)


def climb_features(record: Record, settings: Settings) -> list[Cell]:
    draws = draws_for(record, settings.draws, settings.block_length, settings.reversal_seed)

    def answer(regime: str, scale: Filter) -> Cell:
        return {"features": dict(climb(record, regime, scale, draws, settings.features or "auto"))}

    return _each_cell(record, settings.filters, answer)


def find_detectable(record: Record, settings: Settings, block_length: int) -> list[Cell]:
    def answer(regime: str, scale: Filter) -> Cell:
        found = smallest_detectable(record, regime, scale, block_length, alpha=settings.alpha)
        return {"sigma_detectable": found}

    return _each_cell(record, settings.filters, answer)


def roll_window(panel: Panel, record: Record, settings: Settings) -> dict[str, Any]:
    test = roll(
        record, settings.window, settings.draws, None, settings.reversal_seed, settings.alpha
    )
    return dict(test) | {
        "window": settings.window,
        "first": panel.stamps(test.start),
        "last": panel.stamps(test.stop - 1),
        "middle": panel.stamps((test.start + test.stop) // 2),
    }
