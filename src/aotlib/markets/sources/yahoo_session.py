"""The HTTP session that yfinance is given. Slow to import, so loaded on first use."""

from functools import cache
from typing import Any

from curl_cffi.requests import Response, Session

from aotlib.markets.sources.settings import mirrored


class YahooSession(Session):
    """Sends every request to the mirror, if there is one, and keeps the last reply about prices.

    yfinance's exceptions drop the HTTP status, which tells an outage from an unknown ticker. It
    also asks again at once, so a refusal that names a time to wait answers until it is cleared.
    """

    def __init__(self, mirror: str | None) -> None:
        super().__init__(impersonate="chrome")  # as in yfinance's own default session
        self.mirror = mirror
        self.chart_reply: Response | None = None
        self.refusal: Response | None = None

    def request(self, method: Any, url: str, *args: Any, **kwargs: Any) -> Any:
        if self.refusal is not None:
            return self.refusal
        reply = super().request(method, mirrored(url, self.mirror), *args, **kwargs)
        if "/finance/chart/" in url:
            self.chart_reply = reply
        if not reply.ok and "Retry-After" in reply.headers:
            self.refusal = reply
        return reply


@cache
def session_for(mirror: str | None) -> YahooSession:
    """One session a process, because yfinance keeps a token that is tied to its cookies."""
    return YahooSession(mirror)
