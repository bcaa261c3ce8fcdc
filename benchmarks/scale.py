"""`analyse` with 999 draws on long and on wide simulated panels, each in a process of its own."""

import resource
import time
from multiprocessing import get_context

import numpy as np

import aotlib


def measure(rows: int, series: int) -> tuple[float, float]:
    """Seconds, and the process's peak in MB, the panel itself included."""
    rng = np.random.default_rng(0)
    aotlib.analyse(rng.standard_normal((300, 3)))
    x = rng.standard_normal((rows, series))
    began = time.perf_counter()
    aotlib.analyse(x, draws=999)
    return time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


if __name__ == "__main__":
    before = None
    for rows, series in [(1_000, 26), (10_000, 26), (100_000, 26), (1_000_000, 26), (5_000, 400)]:
        with get_context("spawn").Pool(1) as pool:
            seconds, peak = pool.apply(measure, (rows, series))
        growth = (
            f"  x{seconds / before[0]:.1f} time, x{peak / before[1]:.1f} memory" if before else ""
        )
        print(f"{series:4} x {rows:9,}  {seconds:6.2f} s {peak:6.0f} MB{growth * (series == 26)}")
        before = seconds, peak
