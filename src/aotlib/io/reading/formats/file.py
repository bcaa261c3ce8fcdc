"""What a format's reader is given, and what it gives back."""

import zipfile
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from aotlib.io.reading import limits
from aotlib.io.reading.cells import Cells
from aotlib.io.reading.options import ReadOptions
from aotlib.io.reading.signals import Cube, Signals

Contents = Cells | Signals | Cube


@dataclass(frozen=True)
class File:
    path: Path
    source: str  # The name for messages, since `path` may be an unpacked copy.
    options: ReadOptions
    labels: Collection[str] = ()
    columns: Sequence[str] = ()

    @cached_property
    def start(self) -> bytes:
        with self.path.open("rb") as handle:
            return handle.read(4096)

    @cached_property
    def members(self) -> list[str]:
        """The files inside a zip archive, once its size is known to be within the limit."""
        if not self.start.startswith(b"PK\x03\x04"):
            return []
        with zipfile.ZipFile(self.path) as archive:
            limits.check_unpacked_size(sum(member.file_size for member in archive.infolist()))
            return [n for n in archive.namelist() if not (n.endswith("/") or "__MACOSX" in n)]


class Format(NamedTuple):
    name: str
    recognises: Callable[[File], bool]
    read: Callable[[File], Contents]


def starts_with(*signatures: bytes) -> Callable[[File], bool]:
    return lambda file: file.start.startswith(signatures)


def zip_with(member: str) -> Callable[[File], bool]:
    return lambda file: member in file.members
