"""Autoregressive networks with planted links, and the nuisances that hide or mimic them."""

from dataclasses import dataclass

import numpy as np

from aotlib.core.types import Array, Seed

BURN_IN = 200
MEMORY = (0.1, 0.8)
COUPLING = (0.2, 0.4)
VOLATILITY_MEMORY, VOLATILITY_STEP = 0.95, 0.18
SENSOR_SPREAD = (0.2, 1.2)

Planted = dict[tuple[int, int], tuple[int, int]]
"""The delay and sign of each (sender, receiver), by column."""


@dataclass(frozen=True)
class Network:
    """Acyclic, with couplings of either sign between series of unequal memory.

    `common_shock` is the correlation of the shocks. `mixing` is how much of every other series
    each sensor picks up, and `sensor_noise` its own noise, both relative to a series' size.
    """

    series: int = 10
    rows: int = 1000
    links: int = 10
    longest_delay: int = 1
    common_shock: float = 0.0
    sensor_noise: float = 0.0
    mixing: float = 0.0
    shared_volatility: bool = False

    def simulate(self, seed: Seed) -> tuple[Array, Planted]:
        from scipy.signal import lfilter

        rng, n = np.random.default_rng(seed), self.series
        x, planted = self._shocks(rng), self._plant(rng)
        # Senders come before their receivers, so each series is one filter of what it is sent.
        for receiver, memory in enumerate(rng.uniform(*MEMORY, n)):
            for sender in range(receiver):
                if (sender, receiver) in planted:
                    delay, sign = planted[sender, receiver]
                    x[delay:, receiver] += sign * rng.uniform(*COUPLING) * x[:-delay, sender]
            x[:, receiver] = lfilter([1.0], [1.0, -memory], x[:, receiver])
        x = x[BURN_IN:] / x[BURN_IN:].std(axis=0)
        x += x @ (self.mixing * rng.standard_normal((n, n)))
        x += rng.standard_normal(x.shape) * self.sensor_noise * rng.uniform(*SENSOR_SPREAD, n)
        column = rng.permutation(n).tolist()
        moved = {(column[a], column[b]): link for (a, b), link in planted.items()}
        return x[:, np.argsort(column)], moved

    def _plant(self, rng: np.random.Generator) -> Planted:
        earlier, later = np.triu_indices(self.series, 1)
        return {
            (int(earlier[k]), int(later[k])): (
                int(rng.integers(1, self.longest_delay + 1)),
                int(rng.choice([-1, 1])),
            )
            for k in rng.choice(len(earlier), self.links, replace=False)
        }

    def _shocks(self, rng: np.random.Generator) -> Array:
        from scipy.signal import lfilter

        own, common = np.split(rng.standard_normal((self.rows + BURN_IN, self.series + 1)), [-1], 1)
        shocks = np.sqrt(1 - self.common_shock) * own + np.sqrt(self.common_shock) * common
        if self.shared_volatility:
            steps = VOLATILITY_STEP * rng.standard_normal((len(shocks), 1))
            shocks *= np.exp(lfilter([1.0], [1.0, -VOLATILITY_MEMORY], steps, axis=0))
        return np.asarray(shocks)


NETWORKS = {
    "plain": Network(),
    "delays 1 to 5": Network(longest_delay=5),
    "common shocks": Network(common_shock=0.6),
    "sensor noise": Network(sensor_noise=0.7),
    "shared volatility": Network(rows=2000, shared_volatility=True),
    "mixed, no links": Network(links=0, mixing=0.5, sensor_noise=0.3),
}
