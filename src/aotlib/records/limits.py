"""The largest record that an analysis takes."""

from aotlib.errors import InputError

MAX_SERIES = 1_000
MAX_VALUES = 300_000_000


def check_size(rows: int, series: int) -> None:
    if series > MAX_SERIES:
        raise InputError(
            f"{series:,} series is above the limit of {MAX_SERIES:,}. Choose some with --columns. "
            "If each row is a series, transpose the table."
        )
    if rows * series > MAX_VALUES:
        raise InputError(
            f"{rows:,} rows of {series} series is above the limit of {MAX_VALUES:,} values. "
            "Analyse a part of the record."
        )
