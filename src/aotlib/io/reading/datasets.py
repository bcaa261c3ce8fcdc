"""All that one file holds, for a caller that goes on to prepare it for analysis."""

from collections.abc import Sequence

import pandas as pd

from aotlib.io.reading.files import FilePath, load_cells, naming_the_file
from aotlib.io.reading.options import ReadOptions
from aotlib.io.reading.table import table_from


def read_dataset(
    path: FilePath,
    options: ReadOptions,
    columns: Sequence[str] = (),
    labels: Sequence[str] = (),
    zoned: bool = False,
) -> list[pd.DataFrame]:
    with naming_the_file(path):
        cells = load_cells(path, options, labels)
        return [table_from(cells, columns, labels, options, lenient=True, zoned=zoned)]
