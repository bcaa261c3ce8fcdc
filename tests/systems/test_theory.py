import numpy as np
import pytest

import aotlib
from aotlib.core.moments import covariance, lagged_covariance
from aotlib.systems import theory
from aotlib.systems.garch import Garch, carry_through_holidays, fit_garch
from aotlib.systems.linear import equicorrelation, random_circulation, system_with_magnitude

SYSTEMS = aotlib.laboratory_systems()
TURN = np.array([[0, 1], [-1, 0]])


@pytest.mark.parametrize("name", "ABCD")
def test_simulators_have_their_exact_moments(name):
    x = [SYSTEMS[name].simulate(300_000, 0)]
    np.testing.assert_allclose(covariance(x), SYSTEMS[name].S, atol=0.03)
    np.testing.assert_allclose(lagged_covariance(x), SYSTEMS[name].C, atol=0.03)


def test_the_simulator_equals_the_recursion():
    system, shocks = SYSTEMS["B"], np.random.default_rng(0).standard_normal((300, 3))
    x = system.driven_by(shocks)
    innovations = shocks[1:] @ np.linalg.cholesky(system.Sigma_eps).T
    np.testing.assert_allclose(x[1:], x[:-1] @ system.Phi.T + innovations, atol=1e-12)


def test_a_pure_rotation_has_closed_forms():
    decay, omega = 0.5, 0.7
    system = aotlib.linear_system(np.eye(2), 2 * decay * np.eye(2), omega * TURN)
    assert system.Q[1, 0] == pytest.approx(np.exp(-decay) * np.sin(omega))
    assert system.sigma == pytest.approx(4 * np.sin(omega) ** 2 / (np.exp(2 * decay) - 1))
    assert theory.exact_divergence(system) == pytest.approx(system.sigma)
    assert theory.entropy_production(np.eye(2), np.eye(2), omega * TURN) == pytest.approx(
        4 * omega**2
    )
    np.testing.assert_allclose(theory.recover_drift(system), decay * np.eye(2) + omega * TURN)


def test_the_divergence_is_that_of_two_joint_gaussians():
    B = SYSTEMS["B"]
    forward, backward = (np.block([[B.S, C], [C.T, B.S]]) for C in (B.C, B.C.T))
    expected = (np.trace(np.linalg.solve(backward, forward)) - 6) / 2
    assert theory.exact_divergence(B) == pytest.approx(expected)
    assert B.sigma + theory.covariance_term(B) == pytest.approx(expected, abs=2e-4)


def test_aggregated_moments_match_summed_samples():
    sums = [theory.block_totals(SYSTEMS["B"].simulate(1_000_000, 0), 4)]
    exact = theory.aggregated(SYSTEMS["B"], 4)
    np.testing.assert_allclose(covariance(sums), exact.S, atol=0.1)
    np.testing.assert_allclose(lagged_covariance(sums), exact.C, atol=0.1)


def test_a_magnitude_can_be_chosen():
    system = system_with_magnitude(np.eye(5), np.eye(5), random_circulation(5, 0), 0.4)
    assert system.sigma == pytest.approx(0.4)
    with pytest.raises(aotlib.InputError, match="antisymmetric"):
        aotlib.simulate_var1(np.eye(2), np.eye(2), np.ones((2, 2)), 10)


def test_garch_is_recovered_from_its_own_simulation():
    x = Garch.alike(equicorrelation(2, 0.5), 0.1, 0.85, 7).simulate(
        20_000, np.random.default_rng(0)
    )
    fit = fit_garch(x, np.ones(x.shape, dtype=bool))
    np.testing.assert_allclose([fit.alpha, fit.beta], [[0.1] * 2, [0.85] * 2], atol=0.02)
    np.testing.assert_allclose(fit.dof, 7, atol=1)
    assert fit.correlation[0, 1] == pytest.approx(0.5, abs=0.02)


def test_a_holiday_moves_its_return_to_the_next_day():
    traded = np.array([[True], [False], [False], [True]])
    assert carry_through_holidays(np.array([[1.0], [2], [3], [4]]), traded).ravel().tolist() == [
        1,
        0,
        0,
        9,
    ]
