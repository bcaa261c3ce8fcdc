"""One regime at one scale: its estimates, its test, and the two put together."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from aotlib.analysis.settings import Settings
from aotlib.core.record import Record
from aotlib.core.types import Array
from aotlib.core.wavelets import Filter
from aotlib.errors import warn
from aotlib.inference.centred import centred_magnitude
from aotlib.inference.estimates import estimate_episodes
from aotlib.inference.reversal import cell_reversal_test
from aotlib.inference.stepdown import romano_wolf

Cell = dict[str, Any]

CELL_COLUMNS = [
    *("regime", "scale", "n_obs", "q_norm", "q_norm_se", "p", "p_floor", "p_adjusted"),
    *("sigma_plugin", "sigma_crossfit", "sigma_crossfit_se"),
    *("sigma_centred", "sigma_centred_se", "sigma_centred_low", "sigma_centred_high"),
    *("sigma_detectable", "inferential", "undefined_reason"),
]
HISTOGRAM_BINS = 30


def paper_estimates(episodes: Sequence[Array], settings: Settings) -> Cell:
    return dict(estimate_episodes(episodes, settings.fold_length, settings.jackknife_length))


def estimate_cell(
    record: Record, regime: str, scale: Filter, episodes: Sequence[Array], settings: Settings
) -> Cell:
    """`episodes` are the regime's rows at this scale."""
    cell: Cell = {"regime": regime, "scale": scale.name} | paper_estimates(episodes, settings)
    for field in ("net_flows", "net_flows_se", "net_flows_margin"):
        cell[field] = dict(zip(record.names, cell[field].tolist(), strict=True))
    centred = centred_magnitude(record, regime, scale)
    reasons = [reason for reason in (cell["undefined_reason"], centred.undefined_reason) if reason]
    if reasons:
        warn(f"In cell {regime} {scale.name} a magnitude or its error is undefined: {reasons[0]}.")
    return cell | {
        "sigma_centred": centred.sigma,
        "sigma_centred_se": centred.se,
        "sigma_centred_low": centred.low,
        "sigma_centred_high": centred.high,
        "undefined_reason": "; ".join(reasons) or None,
    }


def joint_test(record: Record, settings: Settings) -> list[Cell]:
    """Every cell's p-value on shared draws, stepped down over the inferential cells."""
    test = cell_reversal_test(
        record,
        scales=settings.scales,
        R=settings.draws,
        block_length=settings.block_length,
        seed=settings.reversal_seed,
        wavelet=settings.wavelet,
        details=settings.details,
    )
    family = np.array([settings.is_inferential(scale) for _, scale in test.cells])
    adjusted = np.full(len(family), np.nan)
    adjusted[family] = np.maximum(
        romano_wolf(test.observed[family], test.null[family]), test.p[family]
    )
    return [
        {
            "regime": regime,
            "scale": scale,
            "q_norm": test.observed[k],
            "p": test.p[k],
            "p_floor": test.p_floor[k],
            "p_adjusted": adjusted[k],
            "inferential": bool(family[k]),
            "block_length": test.block_length,
            "n_blocks": test.n_blocks[regime],
            "draws": test.null.shape[1],
            "null": _histogram(test.null[k]),
        }
        for k, (regime, scale) in enumerate(test.cells)
    ]


def _histogram(null: Array) -> dict[str, Array]:
    margin = 1e-6 * (1 + null.max())
    counts, edges = np.histogram(null, HISTOGRAM_BINS, (null.min() - margin, null.max() + margin))
    return {"counts": counts, "edges": edges}


def merge_cells(*parts: Sequence[Mapping[str, Any]]) -> list[Cell]:
    """Join lists of partial cells on regime and scale, in order of first appearance."""
    cells: dict[tuple[str, str], Cell] = {}
    for part in parts:
        for cell in part:
            cells.setdefault((cell["regime"], cell["scale"]), {}).update(cell)
    return list(cells.values())


def leading_cell(cells: Sequence[Cell]) -> Cell:
    """The cell with the smallest adjusted p; the largest norm among those that tie."""
    family = [cell for cell in cells if cell.get("p_adjusted") is not None]
    return min(family, key=lambda cell: (cell["p_adjusted"], -cell["q_norm"]))
