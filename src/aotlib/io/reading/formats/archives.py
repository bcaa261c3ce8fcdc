"""Compressed files that hold one other file."""

import bz2
import gzip
import io
import lzma
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from aotlib.errors import InputError
from aotlib.io.reading import limits
from aotlib.io.reading.cells import listed
from aotlib.io.reading.formats.file import File

_SIGNATURES = {b"\x1f\x8b": "gzip", b"BZh": "bzip2", b"\xfd7zXZ": "xz", b"PK\x03\x04": "zip"}
_STREAMS = {"gzip": gzip.GzipFile, "bzip2": bz2.BZ2File, "xz": lzma.LZMAFile}


def packing_of(file: File) -> str | None:
    return next((name for mark, name in _SIGNATURES.items() if file.start.startswith(mark)), None)


@contextmanager
def unpacked(file: File, packing: str) -> Iterator[Path]:
    if packing != "zip":
        with _STREAMS[packing](file.path) as stream, temporary_copy(stream) as copy:
            yield copy
        return
    if len(file.members) != 1:
        raise InputError(
            f"the archive holds {listed(file.members) or 'nothing'}. Unpack it, and name one "
            "table or the folder."
        )
    with (
        zipfile.ZipFile(file.path) as archive,
        archive.open(file.members[0]) as member,
        temporary_copy(member) as copy,
    ):
        yield copy


@contextmanager
def temporary_copy(stream: IO[bytes] | io.BufferedIOBase) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "table"
        with copy.open("wb") as handle:
            while block := stream.read(2**22):
                limits.check_unpacked_size(handle.tell() + len(block))
                handle.write(block)
        yield copy
