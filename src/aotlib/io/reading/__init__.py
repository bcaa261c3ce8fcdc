"""Readers for tables and price files as people really save them.

A file becomes `Cells` (named columns, still as written); dates and numbers are then read with the
whole file as evidence. What the file leaves open raises an `InputError` that names the option.
The readers load on first use, so that the command's help can import the options without pandas.
"""

from lazy_loader import attach_stub

__getattr__, __dir__, __all__ = attach_stub(__name__, __file__)
