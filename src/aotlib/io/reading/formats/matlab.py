"""MATLAB files of version 5 to 7.3."""

import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

from aotlib.io.reading import limits
from aotlib.io.reading.formats.file import Contents, File
from aotlib.io.reading.formats.hdf5 import check_hdf5_size
from aotlib.io.reading.formats.variables import from_variables

_HEADER_BYTES = 128
_COMPRESSED = 15
# The header ends with the version and 'MI', both in the writer's byte order.
_VERSION_5 = (b"\0\1IM", b"\1\0MI")
_VERSION_7_3 = (b"\0\2IM", b"\2\0MI")


def recognises(file: File) -> bool:
    return _version(file) in _VERSION_5 + _VERSION_7_3


def read(file: File) -> Contents:
    from pymatreader import read_mat

    if _version(file) in _VERSION_7_3:
        check_hdf5_size(file.path)
    else:
        total = 0
        for size in _unpacked_sizes(file):
            limits.check_unpacked_size(total := total + size)
    with warnings.catch_warnings():
        # Its remarks concern objects such as tables, for which `from_variables` has a message.
        warnings.simplefilter("ignore")
        variables = read_mat(file.path)
    return from_variables(dict(_flattened(variables)), file)


def _version(file: File) -> bytes:
    return file.start[_HEADER_BYTES - 4 : _HEADER_BYTES]


def _unpacked_sizes(file: File) -> Iterator[int]:
    """SciPy unpacks a variable whole, so its size is first measured a piece at a time."""
    order = "<" if _version(file).endswith(b"IM") else ">"
    with file.path.open("rb") as handle:
        handle.seek(_HEADER_BYTES)
        while len(tag := handle.read(8)) == 8:
            kind, size = struct.unpack(f"{order}II", tag)
            end = handle.tell() + size
            if kind == _COMPRESSED:
                stream = zlib.decompressobj()
                while block := handle.read(min(2**14, end - handle.tell())):
                    yield len(stream.decompress(block))
            else:
                yield size
            handle.seek(end)


def _flattened(variables: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """The fields of structs under names such as 'EEG.data'."""
    for name, value in sorted(variables.items()):
        if name.startswith(("__", "#")):
            continue
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value
