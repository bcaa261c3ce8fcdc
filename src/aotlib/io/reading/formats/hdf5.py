"""The size of an HDF5 file's contents, which compression can hide."""

from pathlib import Path
from typing import Any

from aotlib.io.reading import limits


def check_hdf5_size(path: Path) -> None:
    import h5py

    sizes: list[int] = []

    def measure(_: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset):
            sizes.append((item.size or 0) * item.dtype.itemsize)

    with h5py.File(path, "r") as file:
        file.visititems(measure)
    limits.check_unpacked_size(sum(sizes))
