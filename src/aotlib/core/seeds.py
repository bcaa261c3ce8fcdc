"""Independent random streams from one root seed."""

import zlib

import numpy as np


def stream(root: int, *path: str | int) -> np.random.SeedSequence:
    """The stream named by `path`. It depends on nothing else, so job order cannot change it."""
    key = tuple(zlib.crc32(part.encode()) if isinstance(part, str) else part for part in path)
    return np.random.SeedSequence(root, spawn_key=key)
