"""Which series move first: each pair's lead, its mean over partners, and the mean's error."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from aotlib.core.record import WHOLE_RECORD, Record
from aotlib.core.types import Array, Span
from aotlib.inference.links.covariances import (
    SMOOTH,
    Covariances,
    lead_covariances,
    longest_delay,
)
from aotlib.inference.links.pair_models import PairModels, fit_pairs

CONTRAST = np.array([[1.0, -1.0], [-1.0, 1.0]])
"""How the log error variances, by direction and series, add up to the first series' lead."""
SHORTEST_BLOCK = 10
FEWEST_BLOCKS = 10
SHARED_BLOCK_SUMS = 100
"""Above this many series, the blocks' sums are formed one at a time and not kept."""


@dataclass(frozen=True)
class Leads:
    """`matrix[i, j]` > 0 where i leads j. `p` tests that a row's mean is zero, unadjusted."""

    matrix: Array
    p: Array

    @property
    def means(self) -> Array:
        return np.asarray(self.matrix.sum(axis=1) / (len(self.matrix) - 1))


def lead_matrix(record: Record, regime: str = WHOLE_RECORD, lags: int | None = None) -> Array:
    """Antisymmetric, with [i, j] > 0 where series i leads series j, whatever their signs.

    Each entry is the time-reversed Granger contrast of the pair's own unfiltered model. It is
    zero for a pair that looks the same backwards.
    """
    return _reading(record, regime, lags)[0].copy()


def sign_matrix(record: Record, regime: str = WHOLE_RECORD, lags: int | None = None) -> Array:
    """Symmetric: 1 where a rise in the pair's leader raises the other series, and else -1."""
    return _reading(record, regime, lags)[1].copy()


def _reading(record: Record, regime: str, lags: int | None) -> tuple[Array, Array]:
    lags, n = longest_delay(record, regime, lags), len(record.names)
    key = ("leads and signs", regime, lags)
    if key not in record.cache:
        record.cache[key] = _matrices(_models(lead_covariances(record, regime, lags)), n)
    return record.cache[key]


def find_leads(record: Record, regime: str, lags: int) -> Leads:
    from scipy.special import stdtr

    moments = lead_covariances(record, regime, lags)
    models = _models(moments)
    matrix, signs = _matrices(models, moments.n_series)
    record.cache["leads and signs", regime, lags] = matrix, signs
    shares = _block_shares(moments, models)
    # Neighbouring blocks of a few rows are far from independent.
    blocks = min(len(shares), max(moments.sums.scaled.rows // SHORTEST_BLOCK, FEWEST_BLOCKS))
    shares = np.add.reduceat(shares, np.arange(blocks) * len(shares) // blocks)
    if blocks < 3:
        return Leads(matrix, np.ones(len(matrix)))
    error = np.sqrt((shares**2).sum(axis=0) * blocks / (blocks - 1))
    t = np.abs(matrix.sum(axis=1)) / np.where(error > 0, error, np.inf)
    return Leads(matrix, 2 * stdtr(blocks - 1, -t))


def _models(moments: Covariances) -> list[PairModels]:
    n = moments.n_series
    first, second = np.triu_indices(n, 1)
    counts = moments.sums.total_count(1)
    rows = np.broadcast_to(np.minimum(counts, counts.T), (n, n))[first, second]
    varies = np.diagonal(moments.sums.total(0)) > 0
    return list(fit_pairs(moments.values, rows * (varies[first] & varies[second]), first, second))


def _matrices(models: list[PairModels], n: int) -> tuple[Array, Array]:
    first, second = np.triu_indices(n, 1)
    leads, signs = np.zeros((n, n)), np.ones((n, n), dtype=int)
    for group in models:
        i, j = first[group.pairs], second[group.pairs]
        leads[i, j] = group.lead
        signs[i, j] = signs[j, i] = group.sign
    return leads - leads.T, signs


def _gradient(group: PairModels) -> Array:
    """The slope of each pair's lead in its covariances: lags x 2 x 2 x pairs.

    An error variance is least at the fitted filter, so the filter may be held fixed.
    """
    filters, terms = group.filters, group.order + 1
    weighted = filters * (CONTRAST[..., None] / group.variances)[:, None, :, None]
    gradient = np.empty((terms, 2, 2, len(group.pairs)))
    for lag in range(terms):
        near, far = weighted[:, : terms - lag], filters[:, lag:]
        both = np.einsum("daesp,daetp->dstp", near, far)
        gradient[lag] = (both[0] + both[1].swapaxes(0, 1)) * (2 if lag else 1)
    return gradient


def _block_shares(moments: Covariances, models: list[PairModels]) -> Array:
    """How far each block of rows moves each series' summed lead: blocks x series."""
    n, sums = moments.n_series, moments.sums
    first, second = np.triu_indices(n, 1)
    top = max((group.order for group in models), default=-1)
    # cross[l, i, j] is the slope of i's lead over j in the covariance of i with j's past, and
    # own[l, i, j] its slope in i's autocovariance. j's lead over i has the opposite slopes.
    cross, own = np.zeros((2, top + 1, n, n))
    shares = np.zeros((len(sums.blocks), n))
    for group in models:
        i, j, gradient = first[group.pairs], second[group.pairs], _gradient(group)
        lags = slice(group.order + 1)
        cross[lags, i, j], cross[lags, j, i] = gradient[:, 0, 1], -gradient[:, 1, 0]
        own[lags, i, j], own[lags, j, i] = gradient[:, 0, 0], -gradient[:, 1, 1]
        shares += _edge_shares(moments, group, i, j)
    wide = n > SHARED_BLOCK_SUMS
    # Single precision is ample for a standard error.
    precision = np.float32 if wide else np.float64
    z = sums.scaled.z.astype(precision, copy=False)
    for lag in range(top + 1):
        divisor, count_lag = moments.divisors[lag], lag * moments.by_count
        mean, slopes = (sums.total(lag) / divisor).astype(precision), cross[lag] / divisor
        slopes = slopes.astype(precision)
        own_slopes = (np.diag(own[lag].sum(axis=1)) - own[lag]) / np.diagonal(divisor)[:, None]
        products = _by_block(z, sums.blocks, lag) if wide else sums.products(lag)
        counts = (
            _by_block(sums.scaled.seen, sums.blocks, count_lag) if wide else sums.counts(count_lag)
        )
        variances = np.empty_like(shares)
        for k, (product, count) in enumerate(zip(products, counts, strict=True)):
            surprise = product - count * mean
            variances[k] = np.diagonal(surprise)
            shares[k] += np.einsum("ij,ij->i", surprise, slopes)
            shares[k] -= np.einsum("ij,ij->j", surprise, slopes)
        shares += variances @ own_slopes
    return shares


def _by_block(x: Array, blocks: list[Span], lag: int) -> Iterator[Array]:
    for start, stop in blocks:
        yield x[max(start, lag) : stop].T @ x[max(start - lag, 0) : max(stop - lag, 0)]


def _edge_shares(moments: Covariances, group: PairModels, i: Array, j: Array) -> Array:
    """What turns a block's lagged sums into its sums of squared errors, for smooth pairs.

    The two differ by the filters' run-off past the block's edges. It cancels over the record,
    but where errors are small beside the series it would swamp the spread between blocks.
    """
    sums, order, n = moments.sums, group.order, moments.n_series
    z = sums.scaled.z
    shares = np.zeros((len(sums.blocks), n))
    variances = np.diagonal(moments.values[0])[np.array([i, j])]
    smooth = np.flatnonzero((group.variances < SMOOTH * variances).any(axis=(0, 1)))
    if len(smooth) == 0:
        return shares
    cuts = np.array([start for start, _ in sums.blocks[1:]], dtype=int)
    # before[r, a, cut] is the row that term a of a filter meets r rows past the cut, if earlier.
    back = np.arange(order)[:, None] - np.arange(order + 1)
    rows = cuts + back[..., None]
    before = z[np.clip(rows, 0, len(z) - 1)] * ((back[..., None] < 0) & (rows >= 0))[..., None]
    before = before.transpose(3, 1, 0, 2).reshape(n, order + 1, -1)
    divisor = np.broadcast_to(moments.divisors[0], (n, n))
    for some in np.array_split(smooth, 1 + len(smooth) * before[0].size // 500_000):
        filters = group.filters[..., some]
        filters = np.array([filters[0], filters[1, ::-1]]).transpose(3, 4, 0, 2, 1)
        filters = filters.reshape(2, len(some), 4, order + 1)
        run_off = filters[0] @ before[i[some]] + filters[1] @ before[j[some]]
        squares = (run_off**2).reshape(len(some), 4, order, len(cuts)).sum(axis=2)
        weights = (CONTRAST[..., None] / group.variances[..., some]).reshape(4, -1)
        at_cuts = np.einsum("pfc,fp->pc", squares, weights / divisor[i[some], j[some]])
        change = -np.diff(at_cuts, axis=1, prepend=0, append=0)
        np.add.at(shares.T, i[some], change)
        np.add.at(shares.T, j[some], -change)
    return shares
