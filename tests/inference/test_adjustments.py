import numpy as np
import pytest

from aotlib import InputError, jackknife, romano_wolf
from helpers import noise


@pytest.mark.parametrize("seed", range(8))
def test_stepdown_follows_the_papers_box(seed):
    null = noise(6, 300, seed) * np.arange(1, 7)[:, None] + noise(1, 300, seed + 50)
    observed = 2 * np.abs(noise(6, 1, seed + 99)[:, 0]) * np.arange(1, 7)
    z, z_null = ((v.T - null.mean(1)) / null.std(1) for v in (observed, null))
    remaining, running, expected = list(np.argsort(-z)), 0, np.empty(6)
    while remaining:
        running = max(running, (1 + np.sum(z_null[:, remaining].max(1) >= z[remaining[0]])) / 301)
        expected[remaining.pop(0)] = running
    np.testing.assert_allclose(romano_wolf(observed, null), expected)


def test_a_statistic_that_never_moves_is_not_significant():
    null = np.vstack([np.full(99, 3.0), noise(1, 99)])
    assert romano_wolf([3.0, 9.0], null).tolist() == [1, 0.01]
    with pytest.raises(InputError, match="shape"):
        romano_wolf([3.0, 9.0], null.T)


def test_jackknife_of_a_mean_is_the_error_of_the_block_means():
    x = noise(600, 1)
    result = jackknife([x], lambda parts: np.vstack(parts).mean(), 50)
    assert result.se == pytest.approx(x.reshape(12, 50).mean(1).std(ddof=1) / np.sqrt(12))
    assert result.high == pytest.approx(x.mean() + 1.96 * result.se)


@pytest.mark.parametrize(
    ("most", "expected"),
    [(None, [[20, 5], [10, 10, 5], [20, 5], [30]]), (2, [[10, 5], [20]])],
)
def test_the_sides_of_a_deleted_block_stay_apart(most, expected):
    seen = []
    jackknife([noise(30, 2), noise(5, 2)], lambda p: seen.append(list(map(len, p))) or 0, 10, most)
    assert seen == [[30, 5], *expected]
