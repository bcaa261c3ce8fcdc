from .options import ReadOptions
from .prices import is_price_export, read_prices
from .table import read_table

__all__ = ["ReadOptions", "is_price_export", "read_prices", "read_table"]
