"""Taking a cycle out of the values without spoiling the reversal test."""

from collections.abc import Sequence

import numpy as np

from aotlib.core.types import Array

_PASSES = 3


def _group_means(x: Array, seen: Array, group: Array) -> Array:
    counts = np.bincount(group, seen)
    return np.bincount(group, x * seen) / np.maximum(counts, 1)


def _slot_means_removed(column: Array, turn: Array, slot: Array, trend: Array | None) -> Array:
    seen = ~np.isnan(column)
    if not seen.any():
        return column
    x = np.where(seen, column - column[seen].mean(), 0.0)
    if trend is not None:
        within = (trend - _group_means(trend, seen, slot)[slot]) * seen
        x -= trend * (within @ x / max(within @ within, 1e-300))
    # Each turn's own level is fitted too, or gaps would let it leak into the slots' means.
    means, level = _group_means(x, seen, slot), np.zeros(len(x))
    for _ in range(_PASSES):
        level = _group_means(x - means[slot], seen, turn)[turn]
        means = _group_means(x - level, seen, slot)
    last = np.full(len(means), -1)
    last[slot[seen]] = np.flatnonzero(seen)
    root = np.sqrt(np.bincount(slot, seen))
    cycle = (root * means + (x - level)[last]) / (root + 1)
    cleaned = column - (cycle - cycle[slot[seen]].mean())[slot]
    cleaned[last[last >= 0]] = np.nan
    return cleaned


def without_slot_means(values: Array, turn: Array, slot: Array, trending: bool) -> Array:
    """Less the mean of each slot of the cycle, at the cost of the slot's last value.

    Subtracting the plain mean of N turns correlates them by -1/(N - 1), and the reversal test,
    which flips turns independently, then rejects too often. Subtracting (sqrt(N) mean + last) /
    (sqrt(N) + 1) from the other N - 1 is a rotation, which leaves them uncorrelated.
    """
    trend = np.linspace(-1, 1, len(values)) if trending else None
    cleaned = np.empty_like(values)
    for k in range(values.shape[1]):
        cleaned[:, k] = _slot_means_removed(values[:, k], turn, slot, trend)
    return cleaned


def without_harmonics(
    values: Array, phase: Array, trial: Array, count: int, drifts: Sequence[Array] = ()
) -> Array:
    """Less a smooth cycle, fitted beside a trend and each trial's level. `phase` is in turns.

    The size of each of the `count` harmonics may vary with the columns of `drifts`.
    """
    angles = 2 * np.pi * phase[:, None] * np.arange(1, count + 1)
    waves = np.column_stack([np.cos(angles), np.sin(angles)])
    varying = [waves * (term - term.mean())[:, None] for drift in drifts for term in drift.T]
    design = np.column_stack([waves, *varying, np.linspace(-1, 1, len(phase))])
    cleaned, pattern = np.empty_like(values), None
    for k in range(values.shape[1]):
        seen = ~np.isnan(values[:, k])
        if pattern is None or not np.array_equal(seen, pattern):
            levels = np.column_stack([_group_means(own, seen, trial) for own in design.T])
            pattern, centred = seen, (design - levels[trial]) * seen[:, None]
            inverse = np.linalg.pinv(centred.T @ centred, rcond=1e-10, hermitian=True)
        x = np.where(seen, values[:, k], 0.0)
        x -= _group_means(x, seen, trial)[trial]
        cycle = design[:, :-1] @ (inverse @ (centred.T @ x))[:-1]
        cleaned[:, k] = values[:, k] - (cycle - cycle @ seen / max(seen.sum(), 1))
    return cleaned
