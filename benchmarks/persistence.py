"""False alarms at the 5% level on simulated reversible systems with a long memory."""

import warnings

import numpy as np

import aotlib
from aotlib.core.types import Array
from aotlib.systems.linear import equicorrelation

SERIES, SAMPLES, DRAWS = 6, 1000, 99


def p_values(x: Array, seed: int) -> list[float]:
    whole = [aotlib.cell_reversal_test(x, None, j, DRAWS, None, seed).p[-1] for j in (0, 1, 3)]
    pairs = (aotlib.pair_test(x, DRAWS, seed=seed, scale=j).pairs for j in (0, 3))
    return whole + [min(pair["p_adjusted"] for pair in own) for own in pairs]


warnings.simplefilter("ignore", aotlib.AnalysisWarning)
print("rows, slowest root: the test raw, at D1 and at D3; any pair raw and at D3")
for rows, speed in ((400, 0.1), (1500, 0.1), (800, 1)):
    Sigma = np.diag(speed * np.linspace(0.5, 2, SERIES))
    system = aotlib.linear_system(equicorrelation(SERIES, 0.4), Sigma, 0 * Sigma)
    p = np.array([p_values(system.simulate(rows, seed), seed) for seed in range(SAMPLES)])
    print(rows, np.abs(np.linalg.eigvals(system.Phi)).max().round(2), (p <= 0.05).mean(axis=0))
