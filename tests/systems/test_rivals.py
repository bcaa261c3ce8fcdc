from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from statsmodels.tsa.stattools import grangercausalitytests

import aotlib
from helpers import noise

SAMPLE = aotlib.laboratory_systems()["B"].simulate(300, 0) + 5


def test_granger_equals_statsmodels():
    ours = aotlib.granger(SAMPLE)
    for pair in permutations(range(3), 2):
        F, p, *_ = grangercausalitytests(SAMPLE[:, pair], [1])[1][0]["ssr_ftest"]
        assert (ours.F[pair], ours.p[pair]) == pytest.approx((F, p))
    assert ours.p_any == pytest.approx(6 * np.nanmin(ours.p))


@pytest.mark.parametrize("seed", range(6))
def test_the_spanning_tree_equals_scipys(seed):
    x = noise(100, 9, seed) @ noise(9, 9, seed + 20)
    distance = np.triu(np.sqrt(2 * (1 - np.corrcoef(x.T)).clip(0)), 1)
    assert aotlib.spanning_tree(x) == sorted(
        zip(*minimum_spanning_tree(distance).nonzero(), strict=True)
    )


def test_transfer_entropy_of_a_plain_lead():
    # y(t + 1) = 0.6 x(t) + noise, at unit variances.
    entropy = aotlib.transfer_entropy(aotlib.System(np.eye(2), np.array([[0, 0], [0.6, 0]])))
    np.testing.assert_allclose(entropy, [[0, 0], [-0.5 * np.log(1 - 0.36), 0]])


def test_connectedness_of_a_plain_lead():
    result = aotlib.connectedness(aotlib.System(np.eye(2), np.array([[0, 0], [0.6, 0]])))
    np.testing.assert_allclose(result.shares, [[100, 0], [36, 64]])
    np.testing.assert_allclose(result.net, [36, -36])


def test_the_rivals_keep_a_users_labels():
    table = pd.DataFrame(SAMPLE, columns=list("abc"))
    pd.testing.assert_frame_equal(aotlib.correlation(table), table.corr())
    assert aotlib.spanning_tree(table) == [("a", "b"), ("b", "c")]
    assert (
        list(aotlib.connectedness(table).net.index) == list(aotlib.granger(table).p) == list("abc")
    )
