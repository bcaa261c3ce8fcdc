"""Sums of lagged products, block by block, which the questions about one regime share.

Entry [i, j] at lag l sums z_i(t + l) z_j(t) over the pairs that were both observed and lie in one
episode. z is each series less its episode's mean, on one scale for the regime.
"""

import sys
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from aotlib.core.episodes import inverse_scale
from aotlib.core.record import Record
from aotlib.core.trials import by_length, row_sums
from aotlib.core.types import Array, Span

DEFAULT_BLOCKS = 40
DEFAULT_REACH = 12
SMALL_REGIME = 100_000
KEPT_BYTES = 48_000_000
"""Sums by block are kept up to this size. Larger ones are formed again when they are asked for."""


@dataclass(frozen=True)
class Scaled:
    """A regime's episodes in one array, with zeros in the gaps and between the episodes.

    `seen` is one where a value was observed: a single column when there are no gaps. The
    zeros keep the episodes apart at every lag up to `reach` that is shorter than the longest.
    """

    z: Array
    seen: Array
    starts: Array
    lengths: Array
    reach: int

    @property
    def has_gaps(self) -> bool:
        return self.seen.shape[1] > 1

    @property
    def rows(self) -> int:
        return int(self.lengths.sum())

    def blocks(self, length: int) -> list[Span]:
        """Long episodes cut into near-equal blocks, and short ones gathered, of `length` rows."""
        edges, held = [], length
        for start, rows in zip(self.starts.tolist(), self.lengths.tolist(), strict=True):
            if rows >= length:
                count = rows // length
                edges += [start + rows * k // count for k in range(count)]
                held = length
            elif held >= length:
                edges.append(start)
                held = rows
            else:
                held += rows
        return list(pairwise([*edges, len(self.z)]))


def scale_episodes(values: Array, spans: list[Span], reach: int) -> Scaled:
    first, last = np.array(spans).T
    lengths = last - first
    longest = int(lengths.max())
    spacing = min(reach, longest - 1)
    starts = np.r_[0, np.cumsum(lengths + spacing)]
    z = np.zeros((starts[-1], values.shape[1]))
    gaps = bool(np.isnan(row_sums(values[first[0] : last[-1]])).any())
    seen = np.zeros(z.shape if gaps else (len(z), 1), dtype=np.float32)
    level = np.zeros(values.shape[1])
    for which, trials in by_length(values, first, lengths):
        rows = trials.shape[1]
        place = starts[which, None] + np.arange(rows)
        # One episode, or all of them, can be centred where it will lie.
        in_place = len(which) in (1, len(spans))
        target = z[starts[which[0]] :][: len(which) * (rows + spacing)] if in_place else None
        centred = (
            np.empty(trials.shape)
            if target is None
            else target.reshape(len(which), rows + spacing, -1)[:, :rows]
        )
        observed = ~np.isnan(trials) if gaps else None
        level = np.maximum(level, _centre(trials, observed, centred))
        seen[place] = 1 if observed is None else observed
        if not in_place:
            z[place] = centred
    variance = np.einsum("ti,ti->i", z, z) / np.maximum(seen.sum(axis=0, dtype=float), 1)
    z *= inverse_scale(variance, level)
    unlimited = len(spans) == 1 or spacing == longest - 1
    end = starts[-1] - spacing
    return Scaled(z[:end], seen[:end], starts[:-1], lengths, sys.maxsize if unlimited else reach)


def _centre(trials: Array, observed: Array | None, out: Array) -> Array:
    """Write each trial less its means into `out`, and return each series' largest mean."""
    if observed is None:
        mean = row_sums(trials) / trials.shape[1]
        np.subtract(trials, mean, out=out)
        # A second pass removes what rounding left of a large mean.
        if (np.abs(mean) > 1e3 * np.abs(out[:, :16]).max(axis=(0, 1))).any():
            out -= row_sums(out) / trials.shape[1]
    else:
        count = np.maximum(observed.sum(axis=1, keepdims=True), 1)
        out[...] = np.where(observed, trials, 0.0)
        mean = row_sums(out) / count
        np.subtract(out, mean, out=out, where=observed)
        np.subtract(out, row_sums(out) / count, out=out, where=observed)
    return np.abs(mean).max(axis=(0, 1))


@dataclass(frozen=True)
class LaggedSums:
    """Sums at any lag up to `scaled.reach`, formed when first asked for. Treat them as read-only.

    A pair belongs to the block of its later row, so the blocks add up to the whole regime. With
    `inside`, only pairs with both rows in the block count: reversing it transposes their sum.
    """

    scaled: Scaled
    blocks: list[Span]
    _kept: dict[tuple[str, int], Array] = field(default_factory=dict, repr=False)
    _totals: dict[tuple[str, int], Array] = field(default_factory=dict, repr=False)
    _padded: dict[str, Array] = field(default_factory=dict, repr=False)

    @property
    def n_series(self) -> int:
        return self.scaled.z.shape[1]

    @property
    def keeps_blocks(self) -> bool:
        return self._worth_keeping(self.scaled.z)

    def products(self, lag: int, inside: bool = False) -> Array:
        """Blocks x series x series."""
        return self._by_block("z", lag, inside)

    def counts(self, lag: int, inside: bool = False) -> Array:
        """The pairs behind `products`, with the shape blocks x 1 x 1 when there are no gaps."""
        return self._by_block("seen", lag, inside)

    def total(self, lag: int, keep: bool = True) -> Array:
        """`keep=False` is for a caller that holds a copy of its own."""
        return self._total("z", lag, keep)

    def total_count(self, lag: int) -> Array:
        return self._total("seen", lag)

    def covariance(self, lag: int) -> Array:
        """Each sum over its own count, and zero for two series never observed at that lag."""
        return self.total(lag) / np.maximum(self.total_count(lag), 1)

    def of_series(self, columns: Array | list[int]) -> "LaggedSums":
        """The same blocks for some of the series."""
        seen = self.scaled.seen[:, columns] if self.scaled.has_gaps else self.scaled.seen
        return LaggedSums(replace(self.scaled, z=self.scaled.z[:, columns], seen=seen), self.blocks)

    def batches(self, name: str) -> list[tuple[slice, Array]]:
        """The blocks of `z` or `seen` as blocks x rows x series: padded into one, if small."""
        x = getattr(self.scaled, name)
        if self.scaled.z.size > SMALL_REGIME:
            return [(slice(k, k + 1), x[None, a:b]) for k, (a, b) in enumerate(self.blocks)]
        if name not in self._padded:
            starts, stops = self._edges
            rows = starts[:, None] + np.arange((stops - starts).max())
            self._padded[name] = (
                x.take(rows, axis=0, mode="clip") * (rows < stops[:, None])[..., None]
            )
        return [(slice(None), self._padded[name])]

    def _source(self, name: str, lag: int) -> Array:
        if not 0 <= lag <= self.scaled.reach:
            raise ValueError(f"These sums reach a lag of {self.scaled.reach}, not {lag}.")
        return getattr(self.scaled, name)

    def _total(self, name: str, lag: int, keep: bool = True) -> Array:
        total = self._totals.get((name, lag))
        if total is None:
            x = self._source(name, lag)
            if self._worth_keeping(x) or lag >= self.scaled.lengths.max():
                total = self._by_block(name, lag, inside=False).sum(axis=0)
            else:
                total = (x[lag:].T @ x[: len(x) - lag]).astype(float)
            if keep:
                self._totals[name, lag] = total
        return total

    def _worth_keeping(self, x: Array) -> bool:
        return 8 * (DEFAULT_REACH + 1) * len(self.blocks) * x.shape[1] ** 2 <= KEPT_BYTES

    def _by_block(self, name: str, lag: int, inside: bool) -> Array:
        x = self._source(name, lag)
        shape = (len(self.blocks), x.shape[1], x.shape[1])
        if lag >= self.scaled.lengths.max():
            return np.zeros(shape)
        sums = self._kept.get((name, lag))
        if sums is None:
            sums = np.zeros(shape)
            for which, rows in self.batches(name):
                if rows.shape[1] > lag:
                    sums[which] = rows[:, lag:].swapaxes(1, 2) @ rows[:, : rows.shape[1] - lag]
            if self._worth_keeping(x):
                self._kept[name, lag] = sums
        if inside or lag == 0:
            return sums
        starts, stops = self._edges
        later = starts[:, None] + np.arange(lag)
        real = (later < stops[:, None]) & (later >= lag)
        later = np.where(real, later, lag)
        entering = (x[later] * real[..., None]).swapaxes(1, 2) @ x[later - lag]
        return sums + entering

    @cached_property
    def _edges(self) -> Array:
        return np.array(self.blocks).T


def scaled_regime(record: Record, regime: str, lags: int = DEFAULT_REACH) -> Scaled:
    found = record.cache.get(("scaled", regime))
    if found is None or found.reach < lags:
        found = scale_episodes(record.values, record.regimes[regime], max(lags, DEFAULT_REACH))
        record.cache["scaled", regime] = found
    return found


def lagged_sums(
    record: Record, regime: str, lags: int = DEFAULT_REACH, block_length: int | None = None
) -> LaggedSums:
    """The regime's sums, good up to `lags` at least, in about 40 blocks unless told otherwise."""
    scaled = scaled_regime(record, regime, lags)
    length = block_length or max(scaled.rows // DEFAULT_BLOCKS, 2)
    found = record.cache.get(("lagged", regime, length))
    if found is None or found.scaled.reach < lags:
        found = record.cache["lagged", regime, length] = LaggedSums(scaled, scaled.blocks(length))
    return found
