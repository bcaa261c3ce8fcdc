"""Whether series have a mean that repeats, beyond what their own memory would give by chance.

The rows are folded into turns of the cycle and whitened. At each harmonic, the power of the
turns' sum is then set against the power of their scatter about the mean turn. Both have the same
expectation whatever the spectrum, so a rhythm that drifts in phase is not taken for a cycle.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aotlib.core.types import Array
from aotlib.records.stack import firsts

FEWEST_REPEATS = 12
"""A series is judged only if this many of its cells repeat a slot seen in another turn."""
STEADY_DEGREES = 24
"""Neighbouring harmonics are pooled until the scatter has this many degrees of freedom."""


@dataclass(frozen=True)
class Evidence:
    """`p` allows for every test tried. `excess` is the power shared, in units of chance."""

    p: float
    excess: float


def fold(values: Array, turn: Array, slot: Array, slots: int) -> Array:
    """Turns x slots x series: the mean of the rows in each cell, or NaN. Turns count from 0."""
    cell = turn * slots + slot
    folded = np.full(((turn.max() + 1) * slots, values.shape[1]), np.nan)
    starts = np.flatnonzero(firsts(cell))
    if len(starts) < len(cell):
        seen = ~np.isnan(values)
        if seen.all():
            sums, counts = (
                np.add.reduceat(values, starts),
                np.diff(np.r_[starts, len(cell)])[:, None],
            )
        else:
            sums = np.add.reduceat(np.where(seen, values, 0.0), starts)
            counts = np.add.reduceat(seen, starts, dtype=int)
        values = sums / np.where(counts > 0, counts, np.nan)
    folded[cell[starts]] = values
    return folded.reshape(-1, slots, values.shape[1])


def mean_of(x: Array, seen: Array, axis: int | tuple[int, ...]) -> Array:
    """Of an array that is zero where it is not seen."""
    return x.sum(axis, keepdims=True) / np.maximum(seen.sum(axis, keepdims=True), 1)


def _levelled(x: Array, seen: Array, separate: bool, trending: bool) -> Array:
    """Less each trial's level, or the record's trend, which would fold into a sawtooth."""
    if separate:
        return (x - mean_of(x, seen, 1)) * seen
    if not trending:
        return (x - mean_of(x, seen, (0, 1))) * seen
    turn = np.arange(len(x))[:, None, None] * seen
    turn = (turn - mean_of(turn, seen, 0)) * seen
    slope = (turn * x).sum(axis=(0, 1)) / np.maximum((turn * turn).sum(axis=(0, 1)), 1e-300)
    x = (x - slope * np.arange(len(x) * x.shape[1]).reshape(len(x), -1, 1) / x.shape[1]) * seen
    return (x - mean_of(x, seen, (0, 1))) * seen


def _carried(x: Array, seen: Array) -> Array:
    """One row a cell, with the last value standing in for a gap as the past of the next."""
    flat = x.reshape(-1, x.shape[2])
    if seen.all():
        return flat
    gappy = pd.DataFrame(np.where(seen, x, np.nan).reshape(flat.shape), copy=False)
    return gappy.ffill().bfill().fillna(0.0).to_numpy()


def _whitened(x: Array, seen: Array, separate: bool) -> tuple[Array, Array]:
    """Filtered by each series' own autoregression, fitted with the cycle taken out."""
    order = 2 if not separate or x.shape[1] >= 12 else int(x.shape[1] >= 6)
    if order == 0:
        return x, seen
    usable = seen.copy()
    usable[slice(None) if separate else 0, :order] = False
    weight = usable.reshape(-1, usable.shape[2])[order:]
    rest = _carried(x - mean_of(x, seen, 0), seen)
    lags = [rest[order - k : len(rest) - k] for k in range(order + 1)]
    weighted = [lag * weight for lag in lags[1:]]
    sums = np.array([[np.einsum("ti,ti->i", a, b) for b in lags] for a in weighted]).T
    ridge = (1e-9 * sums[:, 1, 0] + 1e-300)[:, None, None] * np.eye(order)
    coefficients = np.linalg.solve(sums[:, 1:] + ridge, sums[:, 0, :, None])[..., 0]
    flat = _carried(x, seen)
    z = flat.copy()
    for k in range(1, order + 1):
        z[k:] -= coefficients[:, k - 1] * flat[:-k]
    z = z.reshape(x.shape) * usable
    return (z[:, order:], usable[:, order:]) if separate else (z, usable)


def _evenness(weights: Array) -> Array:
    """The share of its degrees of freedom that a sum of unequal variances keeps (Box 1954)."""
    return weights.mean(axis=0) ** 2 / np.maximum((weights**2).mean(axis=0), 1e-300)


def _independent_series(residuals: Array) -> float:
    """How many independent series these are worth in the tail of a sum of their squares."""
    rows = residuals.reshape(-1, residuals.shape[2])[-500:]
    gram = rows.T @ rows + 1e-12 * np.eye(rows.shape[1])
    square = gram @ gram
    return float(np.trace(gram) * np.trace(square) / np.sum(square * gram))


def _shared_power(excess: Array) -> float:
    """A false flow needs the cycle in two series: the strongest pair's power, or all pairs'."""
    second, first = np.sort(np.maximum(np.r_[excess, 0], 2))[-2:]
    pairs = max(excess.sum(), 0) ** 2 - excess @ excess
    return float(np.sqrt(max(first * second, pairs / len(excess))))


def _scatter(residuals: Array, separate: bool) -> tuple[Array, Array]:
    """Harmonics x series: the turns' summed power, and what chance would give to their sum.

    A rhythm near a harmonic makes consecutive turns alike, so that they add up to more.
    """
    spectrum = np.fft.rfft(residuals, axis=1)[:, 1:]
    power = (spectrum.real**2 + spectrum.imag**2).sum(axis=0) + 1e-300
    if separate:
        return power, power
    lagged = (spectrum[1:] * spectrum[:-1].conj()).real.sum(axis=0)
    alike = np.clip(lagged / power + 1 / len(residuals), 0, 0.9)
    return power, power * (1 + alike) / (1 - alike)


def weigh(folded: Array, separate: bool = False, trending: bool = True) -> list[Evidence]:
    """The evidence in turns x slots x series, for ever more harmonics.

    `separate` turns are trials, and not one record.
    """
    from scipy.special import fdtrc

    seen = ~np.isnan(folded)
    if seen.all():
        seen = seen[..., :1]
    else:
        gaps_alike = (seen == seen[..., :1]).all()
        folded, seen = np.where(seen, folded, 0.0), seen[..., :1] if gaps_alike else seen
    z, seen = _whitened(_levelled(folded, seen, separate, trending), seen, separate)
    counts, slots = seen.sum(axis=0), z.shape[1]
    seen = seen & (counts > 1)
    z = (z - mean_of(z * seen, seen, (0, 1))) * seen
    residuals = (z - mean_of(z, seen, 0)) * (seen * np.sqrt(counts / np.maximum(counts - 1, 1)))
    variances = np.einsum("kpi,kpi->pi", residuals, residuals)
    # A series that is nothing but the cycle has no scatter at all.
    total = variances.sum(axis=0) + 1e-12 * np.einsum("kpi,kpi->i", z, z)
    live = (total > 0) & (np.maximum(counts - 1, 0).sum(axis=0) >= FEWEST_REPEATS)
    if slots < 2 or not live.any():
        return []
    scale = np.where(live, 1 / np.where(live, total, 1), 0.0)
    between = (np.abs(np.fft.rfft(z.sum(axis=0), axis=0)[1:]) ** 2 * scale)[:, live]
    scatter, chance = ((own * scale)[:, live] + 1e-12 for own in _scatter(residuals, separate))
    spare_turns = np.broadcast_to(np.maximum(counts - 1, 0), variances.shape)[:, live]
    variances = variances[:, live] * scale[live] + 1e-300
    spare = np.maximum((spare_turns * variances).sum(axis=0) / variances.sum(axis=0), 1e-9)
    # Chance alone makes few turns' variances look uneven.
    even = np.minimum(_evenness(variances + 1e-12) * (1 + 2 / np.maximum(spare, 1)), 1)
    together = _independent_series((residuals * np.sqrt(scale))[..., live])

    harmonics, n = between.shape
    widths = sorted({min(3**k, harmonics) for k in range(int(np.log(harmonics) / np.log(3)) + 2)})
    steady = min(int(np.ceil(STEADY_DEGREES / 2 / max(np.median(spare), 1))), harmonics)
    found = []
    for width in widths:
        pooled = max(width, steady)
        noise = np.maximum(chance[:width].mean(axis=0), scatter[:pooled].mean(axis=0))
        signal = between[:width].mean(axis=0)
        flat = np.minimum(_evenness(scatter[:pooled]) * (1 + 1 / np.maximum(spare, 1)), 1)
        above, below = (
            np.maximum(min(2 * count, slots - 1) * even * flat, 1) for count in (width, pooled)
        )
        ratio, overall = signal / noise, signal.sum() / noise.sum()
        single = fdtrc(above, below * spare, ratio)
        joint = fdtrc(together * above.mean(), together * np.mean(below * spare), overall)
        p = 2 * len(widths) * min(n * single.min(), joint)
        found.append(Evidence(float(min(p, 1)), _shared_power(above * (ratio - 1))))
    return found
