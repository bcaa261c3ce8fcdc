"""What to download, and how patiently."""

from dataclasses import dataclass
from urllib.parse import urlsplit

from aotlib.errors import InputError


@dataclass(frozen=True)
class Source:
    """One series: its file name in the cache, its publisher and its symbol there.

    `provider` is "yahoo", "fred", "moex", "ofr" or "gpr". The last two publish one file each,
    and their `ticker` is the column that must be complete: "OFR FSI" or "GPRD".
    """

    name: str
    provider: str
    ticker: str

    def __post_init__(self) -> None:
        if not self.name or any(separator in self.name for separator in "/\\"):
            raise InputError(f"The series name {self.name!r} must be a file name without slashes.")
        if not isinstance(self.ticker, str) or not self.ticker.strip():
            raise InputError(f"{self.name} has no ticker. Give its symbol at the publisher.")


@dataclass(frozen=True)
class DownloadSettings:
    """`timeout` and `backoff` are seconds; the wait doubles with each of the `retries`.

    `mirror` is a base URL that replaces every publisher's scheme and host.
    """

    timeout: float = 30
    retries: int = 4
    backoff: float = 2.0
    mirror: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.timeout, int | float) or not self.timeout > 0:
            raise InputError(f"download.timeout must be a number above 0, not {self.timeout!r}.")
        if not isinstance(self.retries, int) or self.retries < 0:
            raise InputError(f"download.retries must be a whole number >= 0, not {self.retries!r}.")
        if not isinstance(self.backoff, int | float) or not self.backoff >= 0:
            raise InputError(f"download.backoff must be a number >= 0, not {self.backoff!r}.")
        if self.mirror is not None and not str(self.mirror).startswith(("http://", "https://")):
            raise InputError(
                f"download.mirror must start with http:// or https://, not {self.mirror!r}."
            )


def mirrored(url: str, mirror: str | None) -> str:
    """The address to ask in place of a publisher's `url`."""
    if mirror is None:
        return url
    return mirror.rstrip("/") + urlsplit(url)._replace(scheme="", netloc="").geturl()
