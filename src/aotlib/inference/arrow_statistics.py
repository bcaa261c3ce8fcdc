"""A dense and a sparse statistic of one lag's flows, under every pattern of reversals."""

from typing import NamedTuple

import numpy as np

from aotlib.core.types import Array
from aotlib.inference.arrow_flows import pair_indices

CANDIDATES = 5000
"""Of more pairs than this, the sparse statistic follows those that could reach furthest."""
BATCH_ENTRIES = 250_000
ROUNDING = 1e-9


class LagStatistics(NamedTuple):
    """`dense` and `sparse` hold a value a pattern. `observed` is each pair's squared flow."""

    dense: Array
    sparse: Array
    observed: Array


def flow_variances(flows: Array, n: int, rows: int) -> Array:
    """Each flow's variance over reversals, drawn towards what its two series predict.

    A few dozen blocks give a rough variance, and the largest of many rough ratios is mostly
    luck. The pull is the share of the variances' scatter that sampling alone would explain.
    """
    (i, j), squares = pair_indices(n), np.square(flows)
    own = (np.ones(len(flows), dtype=np.float32) @ squares).astype(float)
    live = own > ROUNDING * rows
    if live.sum() <= n:
        return np.where(live, own, np.inf)
    factor = np.ones(n)
    totals = np.bincount(i, own, n) + np.bincount(j, own, n)
    for _ in range(8):
        factor = np.sqrt(factor * totals / (factor.sum() - factor))
    predicted = np.where(live, factor[i] * factor[j], np.inf)
    sampling = np.einsum("ke,ke->e", squares, squares) - own**2 / len(flows)
    scatter = np.sum((own / predicted - live) ** 2)
    pull = min(np.sum(sampling / predicted**2) / max(scatter, ROUNDING), 1.0)
    # The floor stops one wild pair from being the largest in every draw.
    pulled = np.maximum(own + pull * (np.where(live, predicted, 0) - own), own / 2)
    return np.where(live, pulled, np.inf)


def lag_statistics(flows: Array, signs: Array, apart: Array, n: int, rows: int) -> LagStatistics:
    """`signs` is patterns x blocks. `apart` marks the pairs of blocks that do not touch.

    The dense statistic is the sum of the squared studentised flows, less the products of a block
    with itself or its neighbours, in units of its spread. Neighbours share a little memory, which
    a sum over thousands of pairs would mistake for an arrow. `flows` is overwritten.
    """
    flows *= (flow_variances(flows, n, rows) ** -0.5).astype(np.float32)
    gram = (flows @ flows.T) * apart
    dense = np.einsum("rk,rk->r", signs @ gram, signs) / max(np.linalg.norm(gram), ROUNDING)
    observed = np.square(signs[0] @ flows)
    if flows.shape[1] > CANDIDATES:
        furthest = signs[0] @ np.abs(flows)
        flows = flows[:, np.argpartition(furthest, -CANDIDATES)[-CANDIDATES:]]
    sparse = np.zeros(len(signs), dtype=np.float32)
    step = max(BATCH_ENTRIES // len(signs), 1)
    for first in range(0, flows.shape[1], step):
        sums = flows[:, first : first + step].T @ signs.T
        np.maximum(sparse, np.abs(sums, out=sums).max(axis=0), out=sparse)
    return LagStatistics(dense, sparse, observed)
