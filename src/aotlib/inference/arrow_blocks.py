"""The blocks that the arrow test reverses in one regime, and the delays that they can hold."""

from dataclasses import dataclass

import numpy as np

from aotlib.core.lagged import (
    DEFAULT_BLOCKS,
    DEFAULT_REACH,
    LaggedSums,
    Scaled,
    lagged_sums,
    scaled_regime,
)
from aotlib.core.record import WHOLE_RECORD, Record
from aotlib.errors import warn

FEWEST_BLOCKS = 16
MOST_BLOCKS = 200
SHORTEST_BLOCK = 3
FADED = 0.22
"""A geometric decay that is down to this is down to 5% after as long again."""
MEMORY_ROWS = 20_000


@dataclass(frozen=True)
class Blocks:
    sums: LaggedSums
    length: int
    lags: int


def shared_memory(scaled: Scaled) -> int:
    """Twice the last lag at which two series still recall themselves, rhythms included.

    A product of two series forgets as fast as the quicker one, so the slowest does not count.
    """
    from scipy import fft

    z = scaled.z[:MEMORY_ROWS].T.astype(np.float32, order="C")
    reach = min(z.shape[1] // 8, int(scaled.lengths.max()) - 1)
    size = fft.next_fast_len(z.shape[1] + reach, real=True)
    recall = fft.irfft(np.abs(fft.rfft(z, size)) ** 2, size)[:, : reach + 1]
    clear = np.abs(recall) > max(FADED, 4 / np.sqrt(z.shape[1])) * recall[:, :1]
    return 2 * int(np.sort((clear * np.arange(1, reach + 2)).max(axis=1))[-2])


def choose_blocks(record: Record, regime: str, given: int | None, lags: int | None) -> Blocks:
    """About 40 blocks, or as few as 16 to cover the memory and twice the longest delay."""
    wanted = lags or DEFAULT_REACH
    scaled = scaled_regime(record, regime, wanted)
    rows, longest = scaled.rows, int(scaled.lengths.max())
    length = max(given, rows // MOST_BLOCKS) if given else rows // DEFAULT_BLOCKS
    memory = shared_memory(scaled) if longest >= 2 * length else 0
    if given is None:
        needed = min(max(2 * wanted, memory), longest, rows // FEWEST_BLOCKS)
        length = max(length, needed, SHORTEST_BLOCK)
    reach, where = longest - 2, "" if regime == WHOLE_RECORD else f" in regime {regime!r}"
    if longest >= 2 * length:
        reach = min(reach, 2 * length // 3)
        if memory > 2 * length:
            warn(
                f"The series have a memory of {memory} rows or more{where}, against reversal "
                f"blocks of {length}, so the arrow's p-value is only approximate. A longer record "
                "would settle it."
            )
    reach = max(min(reach, wanted), 1)
    if lags and reach < lags:
        warn(
            f"The arrow test searched delays up to {reach} rows{where}, not {lags}: its blocks "
            f"of {min(length, longest)} rows hold no longer ones."
        )
    return Blocks(lagged_sums(record, regime, wanted, length), length, reach)
