import numpy as np
import pytest

from aotlib import InputError, jackknife, romano_wolf, shift_test
from helpers import assert_nominal, noise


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


def test_shift_test_equals_a_loop_over_rotations():
    y, u, *controls = noise(200, 4).T
    Z = np.column_stack([np.ones(200), *controls])
    ry, ru = (v - Z @ np.linalg.solve(Z.T @ Z, Z.T @ v) for v in (y, u))
    values = [-0.5 * np.log(1 - np.corrcoef(ry, np.roll(ru, s))[0, 1] ** 2) for s in range(171)]
    test = shift_test(y, u, Z[:, 1:])
    np.testing.assert_allclose(test.null, values[30:], atol=1e-12)
    assert test.p == (1 + np.sum(np.array(values[30:]) >= values[0])) / 142


def test_shift_test_keeps_its_size_when_sender_and_controls_are_correlated():
    def p(seed, effect):
        z, own, error = noise(500, 3, seed).T
        sender = 0.9 * z + 0.4 * own
        return shift_test(2 * z + effect * sender + error, sender, z).p

    assert_nominal([p(seed, 0) for seed in range(1000)])
    assert np.mean([p(seed, 0.5) <= 0.05 for seed in range(50)]) > 0.9


def test_shift_test_is_liberal_when_volatilities_move_together():
    volatility = np.exp(np.sin(np.arange(500) / 80) ** 9 * 2)[:, None]
    p = [shift_test(*(noise(500, 2, seed) * volatility).T).p for seed in range(200)]
    assert np.mean(np.array(p) <= 0.05) > 0.15


def test_shift_test_refuses_what_it_cannot_test():
    y, z = noise(100, 2).T
    with pytest.raises(InputError, match="sender is constant or collinear"):
        shift_test(y, 3 * z + 1, z)
    with pytest.raises(InputError, match="guard"):
        shift_test(y[:50], z[:50])
