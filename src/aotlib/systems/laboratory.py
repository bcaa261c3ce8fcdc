"""The paper's four systems with known answers."""

from dataclasses import dataclass

import numpy as np

from aotlib.core.types import Array, Seed
from aotlib.systems.linear import System, linear_system

COVARIANCE = np.array([[1, 0.5, 0.3], [0.5, 1, 0.4], [0.3, 0.4, 1]])
DIFFUSION = np.diag([1.0, 0.6, 1.4])
CYCLE = np.array([[0.0, 1, -1], [-1, 0, 1], [1, -1, 0]])
CIRCULATION = 0.15
SUBPERIODS = 3
CLOCK_NOISE = 0.5
COUPLING = 0.6

TRUTH = {
    "A": {"name": "reversible", "arrow": False, "transmission": False},
    "B": {"name": "circulating", "arrow": True, "transmission": True},
    "C": {"name": "staggered", "arrow": True, "transmission": False},
    "D": {"name": "nonlinear", "arrow": True, "transmission": True},
}


@dataclass(frozen=True)
class StaggeredClocks(System):
    """One stream of news, summed over a period by markets that close at different times."""

    def simulate(self, T: int, seed: Seed = None) -> Array:
        rng = np.random.default_rng(seed)
        news = rng.standard_normal(SUBPERIODS * (T + 1) - 1)
        sums = np.convolve(news, np.ones(SUBPERIODS), "valid").reshape(T, SUBPERIODS)
        return sums + CLOCK_NOISE * rng.standard_normal(sums.shape)


@dataclass(frozen=True)
class QuadraticLead(System):
    """The second series follows the square of the first; the third is inert."""

    def simulate(self, T: int, seed: Seed = None) -> Array:
        x = np.random.default_rng(seed).standard_normal((T + 1, 3))
        x[1:, 1] += COUPLING * (x[:-1, 0] ** 2 - 1)
        return x[1:]


def laboratory_systems() -> dict[str, System]:
    """A (reversible), B (circulating), C (staggered clocks) and D (nonlinear)."""
    offset = np.subtract.outer(np.arange(SUBPERIODS), np.arange(SUBPERIODS))
    shared_now, shared_next = (
        np.maximum(SUBPERIODS - np.abs(offset + lag * SUBPERIODS), 0.0) for lag in (0, 1)
    )
    return {
        "A": linear_system(COVARIANCE, DIFFUSION, 0 * CYCLE),
        "B": linear_system(COVARIANCE, DIFFUSION, CIRCULATION * CYCLE),
        "C": StaggeredClocks(shared_now + CLOCK_NOISE**2 * np.eye(SUBPERIODS), shared_next),
        "D": QuadraticLead(np.diag([1, 2 * COUPLING**2 + 1, 1]), np.zeros((3, 3))),
    }
