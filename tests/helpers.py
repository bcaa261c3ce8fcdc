"""What several test files share."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference data are absent")


def needs(*programs):
    """Skip without the program, except in CI, which installs them all."""
    absent = not any(map(shutil.which, programs)) and not os.environ.get("CI")
    return pytest.mark.skipif(absent, reason=f"{programs[0]} is not installed")


def noise(rows, series, seed=0):
    return np.random.default_rng(seed).standard_normal((rows, series))


def with_lead(rows, series=3, seed=0, weight=0.5, delay=1):
    """Noise in which the first series leads the second."""
    x = noise(rows + delay, series, seed)
    x[delay:, 1] += weight * x[:-delay, 0]
    return x[delay:]


def scaled(x):
    return (x - x.mean(axis=0)) / x.std(axis=0, ddof=1)


def circulation_by_loop(episodes, lag=1):
    total, pairs = 0, 0
    for x in episodes:
        for t in range(len(x) - lag):
            total, pairs = total + np.outer(x[t + lag], x[t]), pairs + 1
    return (total - total.T) / (2 * pairs)


def assert_nominal(p_values, alpha=0.05):
    """The rejection rate is within three Monte Carlo errors of alpha."""
    rate, margin = (
        np.mean(np.array(p_values) <= alpha),
        np.sqrt(alpha * (1 - alpha) / len(p_values)),
    )
    assert abs(rate - alpha) <= 3 * margin, rate


def aot(*arguments, cwd=None, **options):
    command = [sys.executable, "-c", "from aotlib.cli import main; main()", *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8", **options)
