"""Columns that a format has already typed, as `Cells` holds them."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from aotlib.errors import InputError


def from_numpy(column: np.ndarray) -> pa.ChunkedArray:
    kind = column.dtype.kind
    if kind not in "biufMUS" or column.ndim != 1:
        raise InputError(f"the array holds values of type {column.dtype}, not real numbers.")
    plain = {"f": "float64", "b": "int8", "M": "datetime64[us]"}
    values = np.array(column, dtype=plain.get(kind, column.dtype.newbyteorder("=")))
    return numbers_or_text(pa.chunked_array([pa.array(values)]))


def numbers_or_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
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
