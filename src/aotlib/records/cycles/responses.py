"""A response whose size or latency varies from trial to trial, in all series at once.

The mean response does not hold that part, and it too makes one series seem to lead another.
"""

import numpy as np

from aotlib.core.types import Array
from aotlib.records.cycles.evidence import mean_of

LEVEL = 0.002


def _excess(x: Array, shape: Array) -> Array | None:
    """What makes the trials in `x` vary more along `shape` than along its reversal.

    In a reversible record the two variances are equal. None if they differ only by chance.
    """
    from scipy.special import stdtr

    forward, backward = (own.ravel() / np.linalg.norm(shape) for own in (shape, shape[::-1]))
    along, against, overlap = x @ forward, x @ backward, forward @ backward
    even, odd = along + against, along - against
    r = even @ odd / max(np.linalg.norm(even) * np.linalg.norm(odd), 1e-300)
    if stdtr(len(x) - 1, -r * np.sqrt((len(x) - 1) / max(1 - r * r, 1e-12))) > LEVEL:
        return None
    # Taking a share s of `along` leaves (1 - s) along and against - s overlap along.
    a = (1 - overlap**2) * (along @ along)
    b = along @ along - overlap * (along @ against)
    share = (b - np.sqrt(max(b * b - a * (even @ odd), 0))) / a
    return share * np.outer(along, forward)


def varying_part(trials: Array, response: Array) -> Array | None:
    """What to subtract from trials x times x series, from which `response` is already gone."""
    seen, x = ~np.isnan(trials), np.nan_to_num(trials)
    x = (x - mean_of(x, seen, 1)) * seen
    scale = x.std(axis=(0, 1))
    scale[scale < 1e-9 * response.std(axis=0) + 1e-300] = np.inf
    x, response = (x / scale).reshape(len(x), -1), response / scale
    part = np.zeros_like(x)
    slope = np.gradient(response, axis=0)
    for shape in (response, slope, np.gradient(slope, axis=0)):
        if np.ptp(shape) and (more := _excess(x - part, shape - shape.mean(axis=0))) is not None:
            part += more
    return part.reshape(trials.shape) * np.where(np.isinf(scale), 0, scale) if part.any() else None
