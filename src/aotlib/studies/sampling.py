"""What sampling does to an arrow, from exact moments."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from aotlib.core.magnitude import half_lives
from aotlib.systems import theory
from aotlib.systems.laboratory import CIRCULATION, COVARIANCE, CYCLE, DIFFUSION, laboratory_systems
from aotlib.systems.linear import System, drift, linear_system
from aotlib.systems.rivals import correlation

WIDTHS = range(1, 11)


def aliasing(decay: float, frequency: float) -> dict[str, Any]:
    """Two rotations a full turn per interval apart."""
    frequencies = [frequency, frequency + 2 * np.pi]
    drifts = [np.array([[decay, -omega], [omega, decay]]) for omega in frequencies]
    slow, fast = (theory.from_drift(A, np.eye(2)) for A in drifts)
    times = np.linspace(0, 4, 401)
    return {
        "frequencies": frequencies,
        "continuous_q": [(A @ slow.S)[0, 1] for A in drifts],
        "discrete_q": fast.Q[0, 1],
        "transition_gap": np.abs(slow.Phi - fast.Phi).max(),
        "recovery_error": np.abs(theory.recover_drift(fast) - drifts[0]).max(),
        "times": times,
        "paths": [np.exp(-decay * times) * np.cos(omega * times) for omega in frequencies],
    }


def small_interval() -> dict[str, Any]:
    """How the error of Q(interval) = -interval Q grows, for system B."""
    intervals, Q = np.geomspace(0.02, 1, 12), CIRCULATION * CYCLE
    errors = [
        np.linalg.norm(linear_system(COVARIANCE, DIFFUSION, Q, step).Q / step + Q)
        / np.linalg.norm(Q)
        for step in intervals
    ]
    slope = np.polyfit(np.log(intervals), np.log(errors), 1)[0]
    return {"intervals": intervals, "relative_errors": errors, "slope": slope}


def visibility(slow_speed: float, fast_speed: float) -> dict[str, Any]:
    """One stationary law, run at different speeds."""
    A = drift(COVARIANCE, np.eye(3), CIRCULATION * CYCLE)

    def at(speed: float) -> System:
        return theory.from_drift(speed * A, speed * np.eye(3))

    speeds = 2 ** np.arange(-4, 5.01, 0.25)
    systems = [at(speed) for speed in speeds]
    return {
        "speeds": speeds,
        "q_norm": [np.linalg.norm(system.Q) for system in systems],
        "sigma": [system.sigma for system in systems],
        "slow_q": np.linalg.norm(at(slow_speed).Q),
        "peak_q": np.linalg.norm(at(1).Q),
        "fast_q": np.linalg.norm(at(fast_speed).Q),
        "fast_speed": fast_speed,
        "half_lives_at_peak": half_lives(at(1).Phi),
        "correlation_change": max(np.abs(correlation(s) - COVARIANCE).max() for s in systems),
    }


def aggregation_system(parameters: Mapping[str, float]) -> System:
    return linear_system(
        COVARIANCE, parameters["diffusion"] * np.eye(3), parameters["circulation"] * CYCLE
    )


def sampling_results(settings: Mapping[str, Any]) -> dict[str, Any]:
    systems = laboratory_systems()

    def leak(width: int) -> float:
        A, B = (correlation(theory.aggregated(systems[name], width)) for name in "AB")
        return float(np.abs(A - B).max())

    return {
        "aliasing": aliasing(settings["alias_decay"], settings["alias_frequency"]),
        "small_interval": small_interval(),
        "visibility": visibility(settings["slow_speed"], settings["fast_speed"]),
        "aggregation": {
            name: {w: theory.attenuation(aggregation_system(settings[name]), w) for w in WIDTHS}
            for name in ("fast", "slow")
        },
        "leak": {width: leak(width) for width in WIDTHS},
    }
