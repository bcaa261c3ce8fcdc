"""The two-series autoregression of many pairs at once, forwards and backwards in time.

Whittle's recursion gives both directions at every order. Pairs lie along the last axis.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from aotlib.core.types import Array

PAIRS_AT_ONCE = 2048
SMALLEST_SHARE = 1e-12
"""Of a pair's error variance that the two series do not share. Below it they are one series."""


@dataclass(frozen=True)
class PairModels:
    """Pairs whose best order is the same.

    `filters[d, a, e, s, pair]` weighs series s, a rows away, in the error of series e, which has
    the variance `variances[d, e, pair]`. Direction d is 0 for the past and 1 for the future.
    """

    pairs: Array
    filters: Array
    variances: Array

    @property
    def order(self) -> int:
        return self.filters.shape[1] - 1

    @property
    def lead(self) -> Array:
        """The time-reversed Granger contrast of the first series over the second.

        A series predicts itself equally well both ways, so only the pair's errors remain.
        """
        logs = np.log(self.variances)
        return np.asarray((logs[0, 0] - logs[0, 1]) - (logs[1, 0] - logs[1, 1]))

    @property
    def sign(self) -> Array:
        """Of the leader's largest coefficient in the other series' equation."""
        past = self.filters[0, 1:]
        coefficients = -np.where(self.lead >= 0, past[:, 1, 0], past[:, 0, 1])
        return np.where(coefficients.max(axis=0) >= -coefficients.min(axis=0), 1, -1)


def pair_covariances(values: Array, first: Array, second: Array) -> Array:
    """Lags x 2 x 2 x pairs."""
    both = np.array([first, second])
    return values.reshape(len(values), -1).take(both[:, None] * values.shape[1] + both, axis=1)


def fit_pairs(values: Array, rows: Array, first: Array, second: Array) -> Iterator[PairModels]:
    """Each pair at its order by AIC, given its count of `rows`. Order zero is left out."""
    found: dict[int, list[PairModels]] = {}
    for start in range(0, len(first), PAIRS_AT_ONCE):
        some = slice(start, start + PAIRS_AT_ONCE)
        gamma = pair_covariances(values, first[some], second[some])
        for models in _best_orders(gamma, rows[some], start):
            found.setdefault(models.order, []).append(models)
    for order in sorted(found):
        parts = found.pop(order)
        yield PairModels(
            np.concatenate([part.pairs for part in parts]),
            np.concatenate([part.filters for part in parts], axis=-1),
            np.concatenate([part.variances for part in parts], axis=-1),
        )


def _best_orders(gamma: Array, rows: Array, offset: int) -> Iterator[PairModels]:
    lags, count = len(gamma) - 1, gamma.shape[-1]
    filters = np.zeros((2, 1, 2, 2, count))
    filters[:, 0, 0, 0] = filters[:, 0, 1, 1] = 1
    errors = np.array([gamma[0], gamma[0]])
    sound = np.ones(count, dtype=bool)
    fits, scores = [], []
    with np.errstate(all="ignore"):
        for order in range(lags + 1):
            size = errors[:, 0, 0] * errors[:, 1, 1] - errors[:, 0, 1] * errors[:, 1, 0]
            variances = errors[:, [0, 1], [0, 1]]
            # Covariances over different rows need not be those of any process: stop there.
            sound &= (size > SMALLEST_SHARE * variances.prod(axis=1)).all(axis=0)
            sound &= (variances > 0).all(axis=(0, 1)) & (rows > 4 * order + 3)
            # Hurvich and Tsai's correction keeps short records from the highest orders.
            penalty = 2 * rows * (4 * order + 3) / (rows - 2 * order - 3)
            scores.append(np.where(sound, rows * np.log(size[0]) + penalty, np.inf))
            fits.append((filters, variances))
            if order < lags:
                filters, errors = _next_order(gamma, filters, errors, size)
    # Order one is the least: a faint lead is then small rather than nothing.
    best = np.where(np.isfinite(scores[1]), 1 + np.argmin(scores[1:], axis=0), 0)
    for order in np.unique(best[best > 0]):
        pairs = np.flatnonzero(best == order)
        yield PairModels(offset + pairs, fits[order][0][..., pairs], fits[order][1][..., pairs])


def _next_order(gamma: Array, filters: Array, errors: Array, size: Array) -> tuple[Array, Array]:
    terms = filters.shape[1]
    missed = np.einsum("aesp,astp->etp", filters[0], gamma[terms:0:-1])
    both = np.array([missed, missed.swapaxes(0, 1)])
    signs = np.array([[1, -1], [-1, 1]])[..., None]
    inverses = errors[:, ::-1, ::-1] * signs / size[:, None, None]
    gains = np.einsum("desp,dstp->detp", both, inverses[::-1])
    longer = np.empty((2, terms + 1, *filters.shape[2:]))
    longer[:, 0] = filters[:, 0]
    np.einsum("desp,dastp->daetp", -gains, filters[::-1, ::-1], out=longer[:, 1:])
    longer[:, 1:terms] += filters[:, 1:]
    return longer, errors - np.einsum("desp,dstp->detp", gains, both[::-1])
