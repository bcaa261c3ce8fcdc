"""From a path to its cells. The first bytes decide the format, whatever the file is called."""

import bz2
import gzip
import io
import lzma
import os
import stat
import tempfile
import zipfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from aotlib.errors import InputError
from aotlib.io.reading import limits
from aotlib.io.reading.cells import Cells, listed
from aotlib.io.reading.formats.arrays import read_npy, read_parquet
from aotlib.io.reading.formats.delimited import read_delimited
from aotlib.io.reading.formats.workbooks import read_workbook
from aotlib.io.reading.options import ReadOptions

FilePath = str | os.PathLike[str]

_SIGNATURES = {
    b"\x1f\x8b": "gzip",
    b"BZh": "bzip2",
    b"\xfd7zXZ": "xz",
    b"PK\x03\x04": "zip",
    b"\xd0\xcf\x11\xe0": "xls",
    b"\x93NUMPY": "npy",
    b"PAR1\x15": "Parquet",
}


@contextmanager
def naming_the_file(path: FilePath) -> Iterator[None]:
    """Put the path in front of every message, so that the code inside need not know it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except OSError as error:
        raise InputError(f"{path}: the file cannot be read ({error.strerror or error}).") from None
    except MemoryError:
        raise InputError(f"{path}: the table does not fit into this machine's memory.") from None


def load_cells(path: FilePath, options: ReadOptions, labels: Collection[str] = ()) -> Cells:
    file = Path(path).expanduser()
    status = file.stat()
    if stat.S_ISDIR(status.st_mode):
        raise InputError("this is a folder, not a file.")
    limits.check_file_size(status.st_size)
    if stat.S_ISREG(status.st_mode):
        return _load(file, file.name, options, labels)
    # A pipe can be read only once.
    with file.open("rb") as stream, _temporary_copy(stream) as copy:
        return _load(copy, file.name, options, labels)


def _load(
    file: Path, source: str, options: ReadOptions, labels: Collection[str], unpacked: bool = False
) -> Cells:
    with file.open("rb") as handle:
        start = handle.read(8)
    kind = next((name for mark, name in _SIGNATURES.items() if start.startswith(mark)), None)
    if kind is None:
        return read_delimited(file, source, options, labels)
    try:
        if kind == "npy":
            return read_npy(file, source)
        if kind == "Parquet":
            return read_parquet(file, source)
        if kind == "xls" or (kind == "zip" and _is_xlsx(file)):
            return read_workbook(file, source, options, legacy=kind == "xls")
        if unpacked:
            raise InputError("the archive holds another archive. Unpack it first.")
        with _open_packed(file, kind) as stream, _temporary_copy(stream) as copy:
            return _load(copy, source, options, labels, unpacked=True)
    except (InputError, MemoryError, Warning):
        raise
    except Exception as error:
        # Each library has errors of its own for a damaged file, and no common base for them.
        raise InputError(
            f"the {'xlsx or zip' if kind == 'zip' else kind} file is damaged, cut off or protected "
            "by a password. Save it again, or export it as CSV."
        ) from error


def _is_xlsx(file: Path) -> bool:
    with zipfile.ZipFile(file) as archive:
        limits.check_unpacked_size(sum(member.file_size for member in archive.infolist()))
        names = archive.namelist()
    if "xl/workbook.bin" in names or "content.xml" in names:
        raise InputError("xlsb and OpenDocument files are not read. Save the sheet as xlsx or CSV.")
    return any(name.startswith("xl/") for name in names)


@contextmanager
def _open_packed(file: Path, kind: str) -> Iterator[IO[bytes] | io.BufferedIOBase]:
    if kind != "zip":
        with {"gzip": gzip.GzipFile, "bzip2": bz2.BZ2File, "xz": lzma.LZMAFile}[kind](file) as data:
            yield data
        return
    with zipfile.ZipFile(file) as archive:
        names = [n for n in archive.namelist() if not (n.endswith("/") or "__MACOSX" in n)]
        if len(names) != 1:
            raise InputError(f"the archive holds {listed(names) or 'nothing'}. Unpack one table.")
        with archive.open(names[0]) as member:
            yield member


@contextmanager
def _temporary_copy(stream: IO[bytes] | io.BufferedIOBase) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "table"
        with copy.open("wb") as handle:
            while block := stream.read(2**22):
                limits.check_unpacked_size(handle.tell() + len(block))
                handle.write(block)
        yield copy
