"""Which of several coupled time series moves first, how strongly, and can you trust that?

Start with `analyse`. Names load on first use, so that importing the package costs next to nothing.
"""

from importlib import import_module
from typing import Any

from lazy_loader import attach_stub

from aotlib.moved import forward_released_paths

forward_released_paths()
_public, __dir__, __all__ = attach_stub(__name__, __file__)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("aotlib")
    return _public(name)
