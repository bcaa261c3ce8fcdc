"""Beside statsmodels' Granger tests and tigramite's PCMCI, on simulated 26 by 800 panels.

They ask whether one series helps to predict another, which is true in both systems here. Their
"false alarms" are false only if read as an arrow. Needs: pip install tigramite
"""

import contextlib
import io
import sys
from functools import partial
from itertools import permutations

import numpy as np
from statsmodels.tsa.stattools import grangercausalitytests
from threadpoolctl import threadpool_limits
from tigramite.data_processing import DataFrame
from tigramite.independence_tests.parcorr import ParCorr
from tigramite.pcmci import PCMCI

from aotlib import pair_test, reversal_test
from aotlib.core.types import Array
from aotlib.systems.linear import equicorrelation, random_circulation, system_with_magnitude
from application import timed

SERIES, ROWS, MAGNITUDE = 26, 800, 1.0
SAMPLES = int(sys.argv[1]) if sys.argv[1:] else 40
ORDERED_PAIRS = list(permutations(range(SERIES), 2))


def granger(x: Array) -> float:
    with contextlib.redirect_stdout(io.StringIO()):
        p = [grangercausalitytests(x[:, pair], [1])[1][0]["ssr_ftest"][1] for pair in ORDERED_PAIRS]
    return min(p) * len(p)


def pcmci(x: Array) -> float:
    found = PCMCI(DataFrame(x), ParCorr()).run_pcmci(tau_min=1, tau_max=1, pc_alpha=0.05)
    return min(found["p_matrix"][i, j, 1] for i, j in ORDERED_PAIRS) * len(ORDERED_PAIRS)


METHODS = {
    "reversal_test": lambda x: reversal_test(x, seed=0).p,
    "pair_test, any pair": lambda x: min(p["p_adjusted"] for p in pair_test(x).pairs),
    "Granger, Bonferroni": granger,
    "PCMCI, Bonferroni": pcmci,
}
# Correlated series that differ in persistence, as in system A.
S, Sigma = equicorrelation(SERIES, 0.3), np.diag(np.linspace(0.6, 1.4, SERIES))
systems = [
    system_with_magnitude(S, Sigma, random_circulation(SERIES, 0), m) for m in (0, MAGNITUDE)
]
print(f"{SAMPLES} samples each; the circulating system has {MAGNITUDE} nats per period")
with threadpool_limits(1):
    for name, method in METHODS.items():
        runs = np.array(
            [
                [timed(partial(method, system.simulate(ROWS, seed))) for seed in range(SAMPLES)]
                for system in systems
            ]
        )
        alarms, power = (runs[..., 1] <= 0.05).mean(axis=1)
        print(f"{name:20} {np.median(runs[..., 0]):7.3f} s  alarms {alarms:.2f}  power {power:.2f}")
