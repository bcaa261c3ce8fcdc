"""For each series, the few past values that help to predict it, chosen one at a time.

A sparse model spends no rows on delays that do not matter, so it serves any number of series.
"""

import numpy as np

from aotlib.core.types import Array
from aotlib.inference.links.covariances import Covariances

Term = tuple[int, int]
"""A series and a delay."""

MOST_TERMS = 24
ROWS_PER_TERM = 8
OWN_ENTRY = 4.0
"""The squared t at which a series' own past enters. Too little of it would let others stand in."""
REDUNDANT = 1e-7
"""A term with less than this share of its variance left is a sum of those already chosen."""
CELLS_AT_ONCE = 60_000


def most_terms(rows: int) -> int:
    return int(np.clip(rows // ROWS_PER_TERM, 2, MOST_TERMS))


def select_terms(moments: Covariances) -> list[list[Term]]:
    """Each series' terms in the order chosen. Its own last value always comes first."""
    n, lags = moments.n_series, moments.lags
    rows = np.array([moments.sums.total_count(lag) for lag in range(1, lags + 1)])
    rows = np.broadcast_to(rows, (lags, n, n))
    batches = np.array_split(np.arange(n), min(n, 1 + n * n * lags // CELLS_AT_ONCE))
    return [terms for batch in batches for terms in _select(moments, rows, batch)]


def _select(moments: Covariances, counts: Array, receivers: Array) -> list[list[Term]]:
    gamma, n, lags = moments.values, moments.n_series, moments.lags
    chosen: list[list[Term]] = [[] for _ in receivers]
    # Rows are receivers and columns are terms, with the part that chosen terms explain removed.
    shared = gamma[1:, receivers].swapaxes(0, 1).reshape(len(receivers), -1)
    full = np.tile(np.diagonal(gamma[0]), lags)
    left, error = np.tile(full, (len(receivers), 1)), full[receivers]
    entry = np.where(np.tile(np.arange(n), lags) == receivers[:, None], OWN_ENTRY, _entry(n * lags))
    worth = counts[:, receivers].swapaxes(0, 1).reshape(shared.shape) / entry
    open_rows, best = np.arange(len(receivers)), receivers
    basis: list[Array] = []
    for _ in range(most_terms(moments.sums.scaled.rows)):
        each = np.arange(len(open_rows))
        for row, term in zip(open_rows.tolist(), best.tolist(), strict=True):
            chosen[row].append((term % n, term // n + 1))
        direction = _covariances_with(gamma, best % n, best // n)
        for earlier in basis:
            direction -= earlier * earlier[each, best, None]
        size = np.sqrt(left[each, best])
        direction /= size[:, None]
        explained = shared[each, best] / size
        shared -= direction * explained[:, None]
        left -= direction**2
        error = error - explained**2
        basis.append(direction)

        gains = shared**2 / np.where(left > REDUNDANT * full, left, np.inf)
        # More than the whole error can be explained only by covariances that disagree.
        gains *= worth * (gains < error[:, None])
        best = gains.argmax(axis=1)
        going = (gains[each, best] > error) & (error > 0)
        if not going.any():
            break
        if not going.all():
            open_rows, best, error = open_rows[going], best[going], error[going]
            shared, left, worth = shared[going], left[going], worth[going]
            basis = [earlier[going] for earlier in basis]
    return chosen


def _entry(candidates: int) -> float:
    """The squared t that about one useless term in five models would reach."""
    return float(2 * np.log(max(candidates, 24)))


def _covariances_with(gamma: Array, series: Array, steps: Array) -> Array:
    """Each term's covariances with all terms. `steps` is its delay less one."""
    apart = np.arange(len(gamma) - 1) - steps[:, None]
    older, newer = gamma[np.abs(apart), series[:, None]], gamma[np.abs(apart), :, series[:, None]]
    return np.where(apart[..., None] >= 0, older, newer).reshape(len(series), -1)
