"""Sizes beyond which a file is refused, before it exhausts the machine."""

from aotlib.errors import InputError

MAX_FILE_BYTES = 4 * 10**9
MAX_UNPACKED_BYTES = 2 * 10**9
MAX_ODS_BYTES = 10**8  # Its library takes dozens of times this much memory.
MAX_LINE_CHARACTERS = 10**6
MAX_COLUMNS = 5_000
MAX_ROWS = 50_000_000
MAX_CELLS = 250_000_000


def check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"the file has {size / 1e9:.1f} GB; the limit is {MAX_FILE_BYTES / 1e9:g} GB."
        )


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(f"the file unpacks beyond the limit of {MAX_UNPACKED_BYTES / 1e9:g} GB.")


def check_shape(rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(
            f"the table has {columns:,} columns; the limit is {MAX_COLUMNS:,}. "
            "Each series must be a column and each time a row."
        )
    if rows > MAX_ROWS:
        raise InputError(f"the table has more than the limit of {MAX_ROWS:,} rows.")
    check_values(rows * columns)


def check_values(count: int) -> None:
    if count > MAX_CELLS:
        raise InputError(f"the table has more than the limit of {MAX_CELLS:,} cells.")
