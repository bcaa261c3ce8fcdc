"""Warnings about data that the method does not suit."""

from collections.abc import Sequence

import numpy as np

from aotlib.core.episodes import standardise_each
from aotlib.core.moments import covariance, lagged_covariance
from aotlib.core.record import WHOLE_RECORD, Record
from aotlib.core.types import Array
from aotlib.errors import warn

SLOWEST_VISIBLE_HALF_LIFE = 20
DICKEY_FULLER_ONE_PERCENT = 20.7
"""Under a unit root, T (1 - rho) is below this in 99% of samples."""
SAMPLED_ROWS = 20_000


def _flag(names: Sequence[str], flagged: Array, where: str, problem: str) -> None:
    chosen = [repr(name) for name, bad in zip(names, flagged, strict=True) if bad]
    if chosen:
        more = f" and {len(chosen) - 12} more" if len(chosen) > 12 else ""
        warn(f"Series {', '.join(chosen[:12])}{more}{where}: {problem}")


def _deterministic(episodes: Sequence[Array]) -> Array:
    """Whether the panel's last row, or the series' own last two values, leave nothing unknown."""
    x = max(episodes, key=len)[:SAMPLED_ROWS]
    n, one = x.shape[1], np.ones((len(x) - 2, 1))
    found = np.zeros(n, dtype=bool)
    if len(x) < 12:
        return found

    def explained(target: Array, predictors: Array) -> Array:
        design = np.hstack([one, predictors])
        left = target - design @ np.linalg.lstsq(design.T @ design, design.T @ target)[0]
        return np.asarray((left.var(axis=0) < 1e-7) & (target.var(axis=0) > 0))

    for i in range(n):
        found[i] = explained(x[2:, i], np.column_stack([x[1:-1, i], x[:-2, i]]))
    return found | explained(x[2:], x[1:-1]) if len(x) > 2 * n else found


def _diagnose_regime(record: Record, regime: str) -> None:
    raw, names = record.episodes(regime), record.names
    where = "" if regime == WHOLE_RECORD else f" (regime {regime!r})"
    rows, n = sum(map(len, raw)), len(names)
    scaled = standardise_each(raw)
    S, C = covariance(scaled), lagged_covariance(scaled)
    rho = np.diag(C) / np.diag(S)

    deterministic = _deterministic(scaled)
    level = (rho > 0.8) & (rows / len(raw) * (1 - rho) < DICKEY_FULLER_ONE_PERCENT)
    slow = rho > 0.5 ** (1 / SLOWEST_VISIBLE_HALF_LIFE)
    zeros = np.sum([(x == 0).sum(axis=0) for x in raw], axis=0) > rows / 2
    flat = np.any([(x == x[0]).all(axis=0) for x in raw], axis=0)
    for flagged, problem in (
        (
            deterministic,
            "deterministic, like a trend, a clock or a delayed copy. The magnitude means nothing "
            "without noise; leave it out.",
        ),
        (
            level & ~deterministic,
            "looks like a level or a unit root, whose circulation means nothing. Use log returns "
            "(--prices) or --differences.",
        ),
        (
            slow & ~level & ~deterministic,
            f"half-life above {SLOWEST_VISIBLE_HALF_LIFE} rows, outside the visibility window. "
            "It barely moves between rows, so coarser sampling would show more.",
        ),
        (zeros, "mostly zeros, so its flows rest on few rows."),
        (flat & ~zeros, "constant within an episode, where it adds nothing to the flows."),
    ):
        _flag(names, flagged, where, problem)

    # Chance alone gives canonical correlations of up to about 2 sqrt(n / T).
    whiten = np.linalg.inv(np.linalg.cholesky(S + 1e-12 * np.eye(n)))
    if np.linalg.norm(whiten @ C @ whiten.T, 2) < min(2.4 * np.sqrt(n / rows), 0.5):
        _flag(
            names,
            np.ones(n, dtype=bool),
            where,
            "no dependence lasts from one row to the next, so any half-lives are below the "
            "visibility window. A faster arrow would not show at this sampling.",
        )
    if n * n > rows:
        warn(
            f"The dimension is high{where}: {n} series on {rows} rows give n²/T = "
            f"{n * n / rows:.1f}, above 1. The test keeps its size, but magnitudes are noisy and "
            "the plug-in is mostly bias. Use fewer series or more rows."
        )


def diagnose(record: Record, reach: int = 0) -> None:
    """Warn about each regime. `reach` is the width of the widest filter, less one."""
    for regime in record.regimes:
        _diagnose_regime(record, regime)
    usual = np.median([stop - start for start, stop in record.stretches])
    if reach > usual:
        warn(
            f"The coarsest filter spans {reach + 1} rows, more than a typical unbroken stretch "
            f"({usual:.0f}), so it wraps around. Use fewer scales."
        )
