"""Which of several coupled time series moves first, how strongly, and can you trust that?

Start with `analyse`. Names load on first use, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from aotlib.api import *  # noqa: F403


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("aotlib")
    if name == "__all__" or not (name.startswith("_") or name in _SUBMODULES):
        return getattr(import_module("aotlib.api"), name)
    raise AttributeError(f"module 'aotlib' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(import_module("aotlib.api").__all__)


_SUBMODULES = {module.name for module in import_module("pkgutil").iter_modules(__path__)}  # noqa: F405
