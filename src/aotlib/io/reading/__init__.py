"""Readers for tables and price files as people really save them.

A file becomes `Cells` (named columns, still as written); dates and numbers are then read with the
whole file as evidence. What the file leaves open raises an `InputError` that names the option.
"""

from aotlib.io.reading.options import ReadOptions
from aotlib.io.reading.prices import is_price_export, read_prices
from aotlib.io.reading.table import read_table

__all__ = ["ReadOptions", "is_price_export", "read_prices", "read_table"]
