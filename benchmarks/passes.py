"""A default `analyse` in passes over the data, stage by stage, with its peak memory.

A pass standardises the data and forms its covariance and lag-one product, with trials as one
array. Times are CPU time on one thread, and each shape runs in a process of its own.
"""

import argparse
import resource
import time
from itertools import pairwise
from multiprocessing import get_context

import numpy as np
from threadpoolctl import threadpool_limits

import aotlib

SHAPES = {
    "26 series, 500,000 rows": ((500_000, 26), 25),
    "400 series, 5,000 rows": ((5_000, 400), 100),
    "5,000 trials of 20 rows, 10 series": ((5_000, 20, 10), 80),
}
KINDS = {"plain": (0.5, 0.0), "white": (0.0, 0.0), "factor": (0.5, 1.0), "slow": (0.9, 1.0)}
"""Each series' own memory, and the weight of a common shock."""


def simulate(shape: tuple[int, ...], memory: float, factor: float) -> np.ndarray:
    """Series 0 drives series 1. It is built in place, so that it adds nothing to the peak."""
    rng = np.random.default_rng(0)
    x = rng.standard_normal(shape)
    x += factor * rng.standard_normal((*shape[:-1], 1))
    rows = np.moveaxis(x, -2, 0)
    for before, now in pairwise(rows):
        now += memory * before
        now[..., 1] += 0.3 * before[..., 0]
    return x


def one_pass(x: np.ndarray) -> float:
    began = time.process_time()
    z = x - x.mean(axis=-2, keepdims=True)
    z /= np.sqrt(np.einsum("...ti,...ti->...i", z, z) / x.shape[-2])[..., None, :]
    rows = z.reshape(-1, x.shape[-1])
    rows.T @ rows, rows[1:].T @ rows[:-1]
    return time.process_time() - began


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6


def measure(shape: tuple[int, ...], kind: str) -> tuple[float, dict[str, float], float, float]:
    """Seconds a pass, the passes of each stage, and the peak without the data and with them."""
    aotlib.analyse(simulate((300, 3), *KINDS[kind]))
    idle = peak_megabytes()
    x, marks = simulate(shape, *KINDS[kind]), []
    with threadpool_limits(1):
        passes = [one_pass(x) for _ in range(3)]
        aotlib.analyse(x, progress=lambda step: marks.append((step, time.process_time())))
        marks.append(("", time.process_time()))
        peak = peak_megabytes()
        seconds = float(np.median(passes + [one_pass(x) for _ in range(4)]))
    stages = {step: (end - at) / seconds for (step, at), (_, end) in pairwise(marks)}
    return seconds, stages, idle, peak


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kind", choices=KINDS, default="plain", help="The simulated system.")
    kind = parser.parse_args().kind
    for title, (shape, target) in SHAPES.items():
        with get_context("spawn").Pool(1) as pool:
            seconds, stages, idle, peak = pool.apply(measure, (shape, kind))
        allowed = 4 * 8 * np.prod(shape) / 1e6 + 200
        print(f"{title}: a pass takes {1000 * seconds:.0f} ms")
        for step, cost in stages.items():
            print(f"  {step:34}{cost:6.1f}")
        print(f"  {'Passes in all':34}{sum(stages.values()):6.1f}  (target {target})")
        print(f"  {'Peak memory, MB':34}{peak:6.0f}  (target {allowed:.0f})")
        print(f"  {'  of which Python and its imports':34}{idle:6.0f}")
