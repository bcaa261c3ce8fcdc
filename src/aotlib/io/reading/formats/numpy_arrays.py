"""NumPy's npy and npz files. Pickled objects are never loaded."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from aotlib.errors import InputError
from aotlib.io.reading.formats.file import Contents, File
from aotlib.io.reading.formats.variables import from_variables
from aotlib.io.reading.layout.matrices import About, from_array
from aotlib.io.reading.options import ReadOptions

_NO_OBJECTS = (
    "the array is damaged, or holds Python objects, which are never loaded. "
    "Save an array of plain numbers, and trials of unequal length with numpy.savez(file, *trials)."
)


def read(file: File) -> Contents:
    try:
        array = np.load(file.path, mmap_mode="r", allow_pickle=False)
    except ValueError:
        raise InputError(_NO_OBJECTS) from None
    return from_array(array, About(file.source), file.options)


def read_npy(path: Path, source: str) -> Contents:
    return read(File(path, source, ReadOptions(as_written=True)))


def is_npz(file: File) -> bool:
    return bool(file.members) and all(name.endswith(".npy") for name in file.members)


def read_npz(file: File) -> Contents:
    variables = {}
    with np.load(file.path, allow_pickle=False) as archive:
        for name in archive.files:
            with suppress(ValueError):
                variables[name] = archive[name]
        unread = [name for name in archive.files if name not in variables]
    if not variables or file.options.variable in unread:
        raise InputError(_NO_OBJECTS)
    return from_variables(variables, file, unread)
