"""Parquet files."""

import re
from pathlib import Path

from aotlib.io.reading import limits
from aotlib.io.reading.cells import Cells
from aotlib.io.reading.formats.file import File
from aotlib.io.reading.formats.typed_columns import numbers_or_text


def read(file: File) -> Cells:
    return read_parquet(file.path, file.source)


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
    return Cells(source, headers, [numbers_or_text(table.column(position)) for position in order])


def _parquet_header(name: str) -> str:
    if re.fullmatch(r"__index_level_\d+__", name):
        return ""
    # Stacked headers are stored as "('Close', 'AAPL')".
    if name.startswith("('") and name.endswith("')"):
        return " ".join(name[2:-2].split("', '")).strip()
    return name.strip()
