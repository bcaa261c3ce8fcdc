"""The results that need no simulation: the laboratory's population rows, and the theory."""

from typing import Any

import numpy as np

from aotlib.core.types import Seed
from aotlib.systems import laboratory as lab
from aotlib.systems import theory
from aotlib.systems.linear import System, drift, linear_system
from aotlib.systems.rivals import connectedness, correlation, spanning_tree, transfer_entropy


def population_rows() -> dict[str, Any]:
    rows = {}
    for name, system in lab.laboratory_systems().items():
        entropy = transfer_entropy(system)
        rows[name] = lab.TRUTH[name] | {
            "transfer_entropy": np.abs(entropy - entropy.T).max(),
            "connectedness": np.abs(connectedness(system).net).max(),
            "q_norm": np.linalg.norm(system.Q),
            "sigma": system.sigma,
        }
    A, B = (
        theory.from_drift(drift(lab.COVARIANCE, lab.DIFFUSION, strength * lab.CYCLE), lab.DIFFUSION)
        for strength in (0, lab.CIRCULATION)
    )
    return {
        "systems": rows,
        "correlation_gap": np.abs(correlation(A) - correlation(B)).max(),
        "spanning_trees": "identical" if spanning_tree(A) == spanning_tree(B) else "different",
        "subperiods": lab.SUBPERIODS,
        "coupling": lab.COUPLING,
    }


def _counterexample() -> dict[str, Any]:
    system = System(np.array([[1, 0.3], [0.3, 1]]), np.array([[0.5, 0.1], [0.1, 0.2]]))
    entropy = transfer_entropy(system)
    return {
        "eigenvalues": np.sort(np.linalg.eigvals(system.Phi).real),
        "into_first": entropy[0, 1],
        "into_second": entropy[1, 0],
        "gap": entropy[0, 1] - entropy[1, 0],
        "sigma": system.sigma,
    }


def _invariance(system: System, draws: int, seed: Seed) -> dict[str, Any]:
    rng, n = np.random.default_rng(seed), len(system.S)
    changes = []
    for _ in range(draws):
        # Two rotations around stretches of 0.1 to 10, so that M is safely invertible.
        left, right = np.linalg.qr(rng.standard_normal((2, n, n)))[0]
        M = left * 10 ** rng.uniform(-1, 1, n) @ right
        changes.append(abs(theory.reparameterised(system, M).sigma / system.sigma - 1))
    return {"draws": draws, "largest_change": max(changes)}


def theory_checks(invariance_draws: int, seed: Seed) -> dict[str, Any]:
    """All on system B but the counterexample."""
    parameters = lab.COVARIANCE, lab.DIFFUSION, lab.CIRCULATION * lab.CYCLE
    B = linear_system(*parameters)
    return {
        "continuous": theory.entropy_production(*parameters),
        "fine_interval": linear_system(*parameters, interval=1e-3).sigma / 1e-3,
        "discrete": B.sigma,
        "covariance_term": theory.covariance_term(B),
        "exact_divergence": theory.exact_divergence(B),
        "drift_error": np.abs(theory.recover_drift(B) - drift(*parameters)).max(),
        "counterexample": _counterexample(),
        "invariance": _invariance(B, invariance_draws, seed),
    }
