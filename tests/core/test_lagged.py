"""Lagged block sums against a loop over every pair of rows."""

import numpy as np
import pytest

from aotlib.core import lagged
from aotlib.core.episodes import end_to_end
from aotlib.core.lagged import lagged_sums
from aotlib.core.record import Record


def record_of(lengths, missing, seed=0):
    rng = np.random.default_rng(seed)
    values = 50 + rng.standard_normal((sum(lengths), 3)) * [1, 10, 0.1]
    values[rng.random(values.shape) < missing] = np.nan
    spans = end_to_end(lengths)
    return Record(values, {"all": spans}, spans)


def centred_and_scaled(record):
    parts = [np.ma.masked_invalid(x) for x in record.episodes("all")]
    parts = [x - x.mean(axis=0) for x in parts]
    scale = np.sqrt((np.ma.vstack(parts) ** 2).mean(axis=0))
    return [(x / scale).filled(np.nan) for x in parts]


@pytest.mark.parametrize("kept", [0, lagged.KEPT_BYTES])
@pytest.mark.parametrize("missing", [0, 0.2])
@pytest.mark.parametrize("lengths", [[90], [3] * 30, [40, 3, 3, 17, 3, 40, 5]])
def test_sums_equal_a_loop_over_pairs(lengths, missing, kept, monkeypatch):
    monkeypatch.setattr(lagged, "KEPT_BYTES", kept)
    monkeypatch.setattr(lagged, "SMALL_REGIME", kept)
    record = record_of(lengths, missing)
    sums = lagged_sums(record, "all", lags=15, block_length=8)
    firsts = [start for start, _ in sums.blocks]
    for lag in (0, 1, 2, 15):
        products, counts = np.zeros((2, 2, len(firsts), 3, 3))
        for start, z in zip(sums.scaled.starts, centred_and_scaled(record), strict=True):
            for t in range(lag, len(z)):
                later, earlier = np.searchsorted(firsts, [start + t, start + t - lag], "right") - 1
                pair = np.outer(z[t], z[t - lag])
                for inside in range(1 + (later == earlier)):
                    products[inside, later] += np.nan_to_num(pair)
                    counts[inside, later] += ~np.isnan(pair)
        for inside in (0, 1):
            np.testing.assert_allclose(sums.products(lag, inside), products[inside], atol=1e-9)
            assert (sums.counts(lag, inside) == counts[inside]).all()
        expected = products[0].sum(axis=0) / np.maximum(counts[0].sum(axis=0), 1)
        np.testing.assert_allclose(sums.covariance(lag), expected, atol=1e-9)


def test_questions_share_one_set_of_sums_until_one_reaches_further():
    record = record_of([60, 60], 0)
    first = lagged_sums(record, "all", lags=3)
    assert lagged_sums(record, "all", lags=12) is first
    with pytest.raises(ValueError, match="reach a lag of 12"):
        first.products(13)
    np.testing.assert_allclose(lagged_sums(record, "all", lags=30).total(12), first.total(12))
