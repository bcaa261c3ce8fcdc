"""Download prices and indicators from their publishers into a checked cache."""

from aotlib.markets.sources.download import fetch
from aotlib.markets.sources.settings import DownloadSettings, Source

__all__ = ["DownloadSettings", "Source", "fetch"]
