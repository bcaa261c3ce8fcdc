"""Second moments pooled over episodes. No product crosses an episode's boundary."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from aotlib.core.checks import as_episodes, labelled, whole_number
from aotlib.core.trials import by_length
from aotlib.core.types import Array, Result
from aotlib.errors import InputError

ALL = slice(None)
LARGE_BLOCK = 10_000
"""Blocks of more values than this are not worth copying side by side."""


@dataclass(frozen=True)
class Moments(Result):
    """S = E[x(t) x(t)'] and C = E[x(t + lag) x(t)'], from `n_obs` rows."""

    S: Any
    C: Any
    n_obs: int


def moments(episodes: Any, lag: int = 1) -> Moments:
    """Pooled moments of episodes taken as given: the caller centres and scales them."""
    arrays, labels = as_episodes(episodes)
    C = lagged_covariance(arrays, whole_number("lag", lag, 1))
    return Moments(labelled(covariance(arrays), labels), labelled(C, labels), sum(map(len, arrays)))


def covariance(episodes: Sequence[Array]) -> Array:
    return np.asarray(sum(x.T @ x for x in episodes)) / sum(map(len, episodes))


def count_pairs(lengths: Sequence[int], lag: int) -> int:
    pairs = sum(max(length - lag, 0) for length in lengths)
    if pairs == 0:
        raise InputError(f"Too few rows: a lag of {lag} needs an episode of at least {lag + 1}.")
    return pairs


def lagged_covariance(episodes: Sequence[Array], lag: int = 1) -> Array:
    pairs = count_pairs([len(x) for x in episodes], lag)
    return np.asarray(sum(x[lag:].T @ x[:-lag] for x in episodes)) / pairs


def antisymmetric(M: Array) -> Array:
    return (M - M.swapaxes(-1, -2)) / 2


def symmetric(M: Array) -> Array:
    return (M + M.swapaxes(-1, -2)) / 2


def net_flows(Q: Array) -> Array:
    return 2 * Q.sum(axis=-1)


def from_upper(entries: Array, n: int) -> Array:
    """The antisymmetric matrices whose upper triangles are the last axis of `entries`."""
    rows, columns = np.triu_indices(n, 1)
    Q = np.zeros((*entries.shape[:-1], n, n))
    Q[..., rows, columns] = entries
    Q[..., columns, rows] = -entries
    return Q


def block_products(x: Array, lengths: Array, later: slice = ALL, earlier: slice = ALL) -> Array:
    """The sum of the lagged products inside each of the blocks that lie end to end in x.

    `later` and `earlier` pick the series on each side of the product.
    """
    starts = np.cumsum(lengths) - lengths
    sums = np.empty((len(lengths), x[:, later].shape[1], x[:, earlier].shape[1]))
    if lengths.min() * x.shape[1] > LARGE_BLOCK:
        for own, block in zip(sums, np.split(x, starts[1:]), strict=True):
            own[:] = block[1:, later].T @ block[:-1, earlier]
    else:
        for which, blocks in by_length(x, starts, lengths):
            sums[which] = blocks[:, 1:, later].swapaxes(1, 2) @ blocks[:, :-1, earlier]
    return sums
