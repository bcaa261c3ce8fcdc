"""Formats whose columns already have types: Parquet and NumPy's npy."""

import re
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from aotlib.errors import InputError
from aotlib.io.reading import limits
from aotlib.io.reading.cells import Cells


def read_parquet(path: Path, source: str) -> Cells:
    from pyarrow import parquet

    with parquet.ParquetFile(path) as file:
        about = file.metadata
        limits.check_shape(about.num_rows, about.num_columns)
        groups = (about.row_group(number) for number in range(about.num_row_groups))
        limits.check_unpacked_size(sum(group.total_byte_size for group in groups))
        table = file.read()
    # pandas stores its index last; in front it is recognised as in a text file.
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    names = table.column_names
    order = sorted(range(len(names)), key=lambda position: names[position] not in index)
    headers = [_parquet_header(names[position]) for position in order]
    return Cells(source, headers, [_numbers_or_text(table.column(position)) for position in order])


def read_npy(path: Path, source: str) -> Cells:
    try:
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    except ValueError:
        raise InputError(
            "the array is damaged, or holds Python objects, which are never loaded. "
            "Save an array of plain numbers."
        ) from None
    fields = array.dtype.names
    if array.ndim not in ((1,) if fields else (1, 2)):
        raise InputError(
            f"the array has the shape {array.shape}, but a table needs one row a time and one "
            "column a series. Save each trial as a file of its own."
        )
    if array.ndim == 1 and not fields:
        array = array[:, np.newaxis]
    limits.check_shape(len(array), len(fields) if fields else array.shape[1])
    columns = [array[name] for name in fields] if fields else list(array.T)
    headers = list(fields or [""] * len(columns))
    return Cells(source, headers, [_from_numpy(column) for column in columns])


def _parquet_header(name: str) -> str:
    if re.fullmatch(r"__index_level_\d+__", name):
        return ""
    # Stacked headers are stored as "('Close', 'AAPL')".
    if name.startswith("('") and name.endswith("')"):
        return " ".join(name[2:-2].split("', '")).strip()
    return name.strip()


def _from_numpy(column: np.ndarray) -> pa.ChunkedArray:
    kind = column.dtype.kind
    if kind not in "biufMUS" or column.ndim != 1:
        raise InputError(f"the array holds values of type {column.dtype}, not real numbers.")
    plain = {"f": "float64", "b": "int8", "M": "datetime64[us]"}
    values = np.array(column, dtype=plain.get(kind, column.dtype.newbyteorder("=")))
    return _numbers_or_text(pa.chunked_array([pa.array(values)]))


def _numbers_or_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_dictionary(column.type):
        column = pc.cast(column, column.type.value_type)
    if pa.types.is_integer(column.type):
        return column
    if pa.types.is_floating(column.type) or pa.types.is_decimal(column.type):
        return pc.cast(column, pa.float64())
    if pa.types.is_nested(column.type):
        return pa.chunked_array([pa.repeat("nested values", len(column))])
    # A zoned timestamp is written in its local time with the offset, as in a text file.
    return pc.utf8_trim_whitespace(pc.fill_null(pc.cast(column, pa.string()), ""))
