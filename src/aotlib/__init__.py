"""Which of several coupled time series moves first, how strongly, and can you trust that?

Start with `analyse`. Names load on first use, so that importing the package costs next to nothing.
"""

from lazy_loader import attach_stub

from aotlib.moved import forward_released_paths

__version__ = "0.1.0"

forward_released_paths()
__getattr__, __dir__, __all__ = attach_stub(__name__, __file__)
