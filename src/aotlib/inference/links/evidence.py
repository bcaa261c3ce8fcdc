"""The two tests of a link, on the rows at which every value they need was observed.

The sender's past must help to predict the receiver beside the other terms, which chains and
measured common drivers fail. And it must help more than the sender's future does, which mixing
and sensor noise fail.
"""

from dataclasses import dataclass
from math import comb

import numpy as np

from aotlib.core.lagged import Scaled
from aotlib.core.types import Array
from aotlib.inference.links.selection import Term

STAYS = 4.0
"""The squared t below which a term leaves the model."""
VOLATILITY_VALUES = 200
SPARE_ROWS = 8
CONTRAST_BLOCKS = 60


@dataclass(frozen=True)
class Candidate:
    """`p_predicts` allows for the search over delays, and neither p for that over pairs."""

    sender: int
    receiver: int
    lag: int
    sign: int
    strength: float
    p_predicts: float
    p_forwards: float


class Columns:
    """A regime's series one at a time, and each row's weight against changing volatility."""

    def __init__(self, scaled: Scaled, lags: int):
        self.scaled, self.lags = scaled, lags
        self.weights = _volatility_weights(scaled)
        self._values: dict[int, Array] = {}
        self._seen: dict[int, Array] = {}

    def values(self, series: int, lag: int) -> Array:
        """The series `lag` rows earlier, with zeros beyond the record."""
        if series not in self._values:
            self._values[series] = self._padded(self.scaled.z[:, series], float)
        return self._values[series][self.lags - lag :][: len(self.weights)]

    def seen(self, series: int, lag: int) -> Array:
        column = series if self.scaled.has_gaps else 0
        if column not in self._seen:
            self._seen[column] = self._padded(self.scaled.seen[:, column], bool)
        return self._seen[column][self.lags - lag :][: len(self.weights)]

    def _padded(self, column: Array, kind: type) -> Array:
        padded: Array = np.zeros(len(column) + 2 * self.lags, dtype=kind)
        padded[self.lags : -self.lags] = column
        return padded


def _volatility_weights(scaled: Scaled) -> Array:
    """One over the size of all series' changes near each row, alike in both directions of time."""
    from scipy.ndimage import uniform_filter1d

    z, n = scaled.z, scaled.z.shape[1]
    changes = np.diff(z, axis=0)
    seen = scaled.seen[1:] * scaled.seen[:-1]
    changes *= seen
    changes *= changes
    typical = np.ones(len(changes)) @ changes / np.maximum(seen.sum(axis=0), 1)
    size = np.r_[0, changes @ (1 / np.where(typical > 0, typical, np.inf)), 0]
    count = np.r_[0, seen.mean(axis=1) * n, 0]
    width = 2 * max(VOLATILITY_VALUES // (2 * n), 5) + 1
    size, count = (uniform_filter1d(x[1:] + x[:-1], width, mode="constant") for x in (size, count))
    # The floor keeps a stretch in which nothing moves from outweighing the rest.
    return np.asarray(1 / (size / np.maximum(count, 1e-6) + 0.05))


def examine(columns: Columns, receiver: int, terms: list[Term], level: float) -> list[Candidate]:
    """The senders among `terms` whose past helps to predict the receiver, at p <= `level`."""
    terms = _observed_together(columns, receiver, terms)
    fit = None
    while any(series != receiver for series, _ in terms):
        fit = _regress(columns, receiver, terms)
        if fit is None:
            return []
        useful = fit.useful()
        if len(useful) == len(terms):
            break
        terms, fit = [terms[k] for k in useful], None
    if fit is None:
        return []
    candidates = []
    for sender in sorted({series for series, _ in terms} - {receiver}):
        its = [k for k, (series, _) in enumerate(terms) if series == sender]
        p = fit.p(its) * comb(columns.lags, len(its)) * 4 ** len(its) / 3
        if p <= level:
            main = max(its, key=lambda k: abs(fit.coefficients[k]))
            sign = 1 if fit.coefficients[main] > 0 else -1
            forwards = _p_forwards(columns, sender, receiver, terms, fit.coefficients)
            candidates.append(
                Candidate(sender, receiver, terms[main][1], sign, fit.strength(its), p, forwards)
            )
    return candidates


def _observed_together(columns: Columns, receiver: int, terms: list[Term]) -> list[Term]:
    """The terms, less late ones whose gaps would cost most of the rows."""
    rows = columns.seen(receiver, 0)
    kept: list[Term] = []
    enough = 0.25 * np.count_nonzero(rows)
    for term in terms:
        fewer = rows & columns.seen(*term)
        count = np.count_nonzero(fewer)
        if count >= 3 * len(kept) + SPARE_ROWS and (count >= enough or len(kept) < 3):
            rows = fewer
            kept.append(term)
    return kept


@dataclass(frozen=True)
class _Fit:
    coefficients: Array
    inverse: Array
    """Of the terms' weighted products."""
    covariance: Array
    """Of the coefficients, whatever the errors' variances."""
    squared_error: float
    freedom: int

    def useful(self) -> list[int]:
        """The terms that stay when the weakest leave one at a time. The first always stays."""
        kept, b, inverse = list(range(len(self.coefficients))), self.coefficients, self.inverse
        while len(kept) > 1:
            gains = b[kept[1:]] ** 2 / np.diagonal(inverse)[kept[1:]]
            if gains.min() * self.freedom >= STAYS * self.squared_error:
                break
            k = kept.pop(1 + int(gains.argmin()))
            step = inverse[k] / inverse[k, k]
            b, inverse = b - step * b[k], inverse - np.outer(step, inverse[k])
        return kept

    def _explained(self, its: list[int], spread: Array) -> float:
        b = self.coefficients[its]
        return float(b @ np.linalg.pinv(spread[np.ix_(its, its)], hermitian=True) @ b)

    def strength(self, its: list[int]) -> float:
        explained = self._explained(its, self.inverse)
        return float(np.sqrt(explained / (explained + self.squared_error)))

    def p(self, its: list[int]) -> float:
        from scipy.special import fdtrc

        return float(
            fdtrc(len(its), self.freedom, self._explained(its, self.covariance) / len(its))
        )


def _regress(columns: Columns, receiver: int, terms: list[Term]) -> _Fit | None:
    every = [*terms, (receiver, 0)]
    rows = np.logical_and.reduce([columns.seen(*term) for term in every])
    root = np.sqrt(columns.weights) * rows
    table = np.empty((len(every), len(root)))
    for row, term in zip(table, every, strict=True):
        np.multiply(columns.values(*term), root, out=row)
    table -= np.outer(table @ root / (root @ root), root)
    X, y = table[:-1], table[-1]
    products = table @ table.T
    if not (np.diagonal(products) > 0).all():
        return None
    inverse = np.linalg.inv(products[:-1, :-1] + np.diag(1e-11 * np.diagonal(products)[:-1]))
    coefficients = inverse @ products[-1, :-1]
    errors = y - coefficients @ X
    pull = inverse @ X
    # Each row's error is what it would be had the row been left out of the fit.
    pull *= errors / np.maximum(1 - np.einsum("kt,kt->t", pull, X), 0.01)
    freedom = np.count_nonzero(rows) - len(every)
    floor = 1e-14 * products[-1, -1]
    covariance = pull @ pull.T + inverse * floor / freedom
    return _Fit(coefficients, inverse, covariance, float(errors @ errors + floor), freedom)


def _p_forwards(
    columns: Columns, sender: int, receiver: int, terms: list[Term], coefficients: Array
) -> float:
    """Whether the pair's part of the equation fits better forwards than backwards.

    The statistic is the sender's part times the error, less the same with every delay negated.
    Its mean is zero whatever the coefficients, if the pair looks the same backwards.
    """
    from scipy.special import stdtr

    pair = [(*term, b) for term, b in zip(terms, coefficients, strict=True)]
    pair = [(series, lag, b) for series, lag, b in pair if series in (sender, receiver)]
    reach = max(lag for _, lag, _ in pair)
    products, rows = [], []
    for way in (1, -1):
        part = sum(b * columns.values(s, way * lag) for s, lag, b in pair if s == sender)
        own = sum(b * columns.values(s, way * lag) for s, lag, b in pair if s == receiver)
        seen = [columns.seen(s, way * lag) for s, lag, _ in [*pair, (receiver, 0, 0)]]
        rows.append(np.logical_and.reduce(seen))
        products.append(part * (columns.values(receiver, 0) - own - part))
    weights = [columns.weights * seen for seen in rows]
    if min(np.count_nonzero(seen) for seen in rows) < SPARE_ROWS:
        return 1.0
    means = [x @ w / w.sum() for x, w in zip(products, weights, strict=True)]
    ahead, behind = (
        (x - m) * w / w.sum() for x, m, w in zip(products, means, weights, strict=True)
    )
    used = rows[0] | rows[1]
    surprises = (ahead - behind)[used]
    count = len(surprises)
    width = int(min(max(count // CONTRAST_BLOCKS, 3 * reach, 8), count // 4))
    running = np.cumsum(np.r_[0, surprises, surprises[: width - 1]])
    windows = running[width:] - running[:-width]
    variance = windows @ windows / width / (1 - width / count)
    if not variance > 0:
        return 1.0
    return float(stdtr(1.5 * (count / width - 1), (means[1] - means[0]) / np.sqrt(variance)))
