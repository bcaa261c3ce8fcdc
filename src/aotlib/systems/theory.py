"""The paper's theory as functions of exact moments."""

import numpy as np

from aotlib.core.magnitude import weighted_product
from aotlib.core.types import Array
from aotlib.errors import InputError
from aotlib.systems.linear import System, sampled


def entropy_production(S: Array, Sigma: Array, Q: Array) -> float:
    """The continuous-time rate 2 tr(Q' Sigma^-1 Q S^-1)."""
    return weighted_product(Q, Q, np.linalg.inv(Sigma), np.linalg.inv(S))


def exact_divergence(system: System) -> float:
    """The divergence per period between the sampled chain and its reversal."""
    backward = System(system.S, system.C.T)
    D = system.Phi - backward.Phi
    ratio = np.linalg.solve(backward.Sigma_eps, system.Sigma_eps)
    drift_term = np.linalg.solve(backward.Sigma_eps, D @ system.S @ D.T).trace()
    return float(ratio.trace() - np.linalg.slogdet(ratio)[1] - len(D) + drift_term) / 2


def covariance_term(system: System) -> float:
    """The divergence's second term, from the two chains' different innovation covariances."""
    backward = System(system.S, system.C.T)
    E = np.linalg.solve(system.Sigma_eps, backward.Sigma_eps - system.Sigma_eps)
    return float((E @ E).trace()) / 4


def recover_drift(system: System, interval: float = 1.0) -> Array:
    """The drift that turns less than half a circle an interval: the principal logarithm."""
    from scipy.linalg import logm

    eigenvalues = np.linalg.eigvals(system.Phi)
    if ((eigenvalues.real <= 0) & (np.abs(eigenvalues.imag) < 1e-12)).any():
        raise InputError("Phi has a real eigenvalue at or below zero, so no drift is identified.")
    return np.asarray(-logm(system.Phi).real / interval)


def from_drift(A: Array, Sigma: Array) -> System:
    """The sampled system, with its covariance solved from the Lyapunov equation."""
    from scipy.linalg import solve_continuous_lyapunov

    return sampled(A, solve_continuous_lyapunov(A, Sigma))


def reparameterised(system: System, M: Array) -> System:
    return System(M @ system.S @ M.T, M @ system.C @ M.T)


def filtered(system: System, taps: Array, step: int = 1) -> System:
    """The exact moments of a VAR(1) after a linear filter, read every `step` periods."""
    reach = len(taps) - 1
    forward = [system.S]
    for _ in range(reach + step):
        forward.append(system.Phi @ forward[-1])
    # Entry h + reach is C(h), for h from -reach on.
    autocovariances = np.array([*(C.T for C in forward[reach:0:-1]), *forward])
    overlap = np.correlate(taps, taps, "full")
    S, C = (np.tensordot(overlap, autocovariances[k : k + len(overlap)], 1) for k in (0, step))
    return System(S, C)


def aggregated(system: System, width: int) -> System:
    """The moments of sums over `width` periods that do not overlap."""
    return filtered(system, np.ones(width), width)


def attenuation(system: System, width: int) -> float:
    """The magnitude per original period after aggregation, over the magnitude before."""
    return aggregated(system, width).sigma / width / system.sigma


def block_totals(x: Array, width: int) -> Array:
    return np.ones(width) @ x[: len(x) // width * width].reshape(-1, width, x.shape[1])
