import numpy as np
import pandas as pd
import pytest

import aotlib
from aotlib import AnalysisWarning, InputError, circulation_stats, sigma_crossfit
from aotlib.core.episodes import split_into_blocks
from helpers import circulation_by_loop, noise, scaled, with_lead

SEEDS = range(12)


def random_episodes(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 7)
    return [
        scaled(with_lead(rng.integers(60, 180), n, seed + k)) for k in range(rng.integers(1, 4))
    ]


@pytest.mark.parametrize("seed", SEEDS)
def test_circulation_is_antisymmetric_and_flips_under_reversal(seed):
    episodes = random_episodes(seed)
    stats = circulation_stats(episodes)
    np.testing.assert_allclose(stats.Q, circulation_by_loop(episodes), atol=1e-12)
    np.testing.assert_array_equal(stats.Q, -stats.Q.T)
    assert abs(stats.net.sum()) < 1e-12
    np.testing.assert_allclose(
        circulation_stats([x[::-1] for x in episodes]).Q, -stats.Q, atol=1e-12
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_magnitudes_do_not_depend_on_the_basis(seed):
    episodes = random_episodes(seed)
    M = noise(*[episodes[0].shape[1]] * 2, seed + 100)
    mixed = [x @ M.T for x in episodes]
    assert circulation_stats(mixed).sigma_plugin == pytest.approx(
        circulation_stats(episodes).sigma_plugin
    )
    assert sigma_crossfit(mixed, 20) == pytest.approx(sigma_crossfit(episodes, 20))


@pytest.mark.parametrize("seed", SEEDS)
def test_crossfit_follows_the_papers_box(seed):
    episodes = random_episodes(seed)
    folds = [[], []]
    for x in episodes:
        for t in range(len(x) - 1):
            folds[t // 17 % 2].append(x[t : t + 2])
    A, B = map(circulation_by_loop, folds)
    stats = circulation_stats(episodes)
    V = np.linalg.inv(stats.S)
    W = np.linalg.inv(stats.S - stats.C @ V @ stats.C.T)
    expected = np.trace(A.T @ W @ B @ V) + np.trace(B.T @ W @ A @ V)
    assert sigma_crossfit(episodes, 17) == pytest.approx(expected)


def test_the_leader_sends_and_labels_survive():
    stats = circulation_stats([pd.DataFrame(scaled(with_lead(4000)), columns=["a", "b", "c"])])
    assert stats["Q"].loc["b", "a"] == pytest.approx(0.5 / np.sqrt(1.25) / 2, abs=0.03)
    assert (stats.net.idxmin(), stats.net.idxmax()) == ("a", "b")
    assert "j leads i" in repr(stats)


def test_half_lives_of_independent_autoregressions():
    x = aotlib.System(np.eye(2), np.diag([0.5, 0.5**0.25])).simulate(100_000, 0)
    np.testing.assert_allclose(circulation_stats([x]).half_lives, [1, 4], rtol=0.04)


def test_an_indefinite_innovation_covariance_gives_no_number():
    rng = np.random.default_rng(0)
    # Each middle row is counted twice in C but once in S, so short smooth episodes overshoot.
    episodes = [np.outer([0.7, 1, 0.7], rng.standard_normal(2)) for _ in range(20)]
    stats = circulation_stats(episodes)
    assert np.linalg.eigvalsh(stats.Sigma_eps)[0] < 0
    assert np.isnan(stats.sigma_plugin) and "not positive definite" in stats.undefined_reason
    with pytest.warns(AnalysisWarning, match="not positive definite"):
        assert np.isnan(sigma_crossfit(episodes, 1))


def test_an_empty_fold_gives_no_number():
    with pytest.warns(AnalysisWarning, match="fold"):
        assert np.isnan(sigma_crossfit([noise(40, 2)], 50))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda t: t.assign(b=2.5), "'b' is constant"),
        (lambda t: t.assign(c=t.a - 2 * t.b), "'a', 'b', 'c' are collinear"),
        (lambda t: t.assign(b=t.b.mask(t.index == 7)), "'b' has a missing value .* row 7"),
        (lambda t: t.assign(d=t.d.mask(t.index == 9, np.inf)), "'d' has an infinite .* row 9"),
        (lambda t: t.assign(a=t.a.astype(object).mask(t.index == 3, "oops")), "'a' holds 'oops'"),
        (lambda t: t.head(4), "Too few rows"),
        (lambda t: t.set_axis(list("abca"), axis=1), "named 'a'"),
    ],
)
@pytest.mark.parametrize("entry", [circulation_stats, sigma_crossfit, aotlib.reversal_test])
def test_bad_panels_are_refused_by_name(entry, spoil, message):
    with pytest.raises(InputError, match=message):
        entry(spoil(pd.DataFrame(noise(200, 4), columns=list("abcd"))))


def test_winsorising_clips_at_the_quantiles_and_keeps_labels():
    table = pd.DataFrame({"a": np.arange(101.0), "b": -np.arange(101.0)})
    clipped = aotlib.winsorise(table, 0.1)
    assert clipped["a"].tolist() == np.clip(np.arange(101), 10, 90).tolist()
    assert clipped["b"].agg(["min", "max"]).tolist() == [-90, -10]


def test_episodes_and_blocks():
    labels = ["a", "a", "b", "b", "b", None, None, "a", "b", "a", "a"]
    assert aotlib.episodes_from_labels(labels) == {"a": [(0, 2), (9, 11)], "b": [(2, 5)]}
    assert split_into_blocks([(10, 261), (300, 340)], 100) == [(10, 135), (135, 261), (300, 340)]


def test_feature_circulation_of_system_d_is_its_coupling():
    x = aotlib.laboratory_systems()["D"].simulate(200_000, 0)
    Q = circulation_stats([aotlib.feature_panel(x, [np.square])]).Q
    assert Q[1, 3] == pytest.approx(0.6 / np.sqrt(2 * 1.72), abs=0.01)
    assert np.abs(Q[:3, :3]).max() < 0.01
