"""Daily prices from Yahoo Finance, through yfinance."""

import atexit
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from functools import cache

import pandas as pd

from aotlib.markets.sources.failures import (
    TransientError,
    check_body,
    check_status,
    connection_failed,
    timed_out,
)
from aotlib.markets.sources.settings import DownloadSettings


def download(ticker: str, start: date, end: date, settings: DownloadSettings) -> pd.DataFrame:
    import yfinance
    from curl_cffi.requests import exceptions
    from yfinance.data import YfData

    from aotlib.markets.sources.yahoo_session import session_for

    if settings.mirror is not None:
        _use_throwaway_yfinance_cache()
    session = session_for(settings.mirror)
    session.chart_reply = session.refusal = None
    # yfinance memoises replies, bad ones included, and would answer a retry from memory.
    YfData.cache_get.cache_clear()
    try:
        with _yfinance_raising():
            history = yfinance.Ticker(ticker, session=session).history(
                start=start,
                end=end + timedelta(days=1),  # exclusive
                auto_adjust=False,
                actions=False,
                timeout=settings.timeout,
            )
    except exceptions.Timeout as error:
        raise timed_out(settings.timeout) from error
    except exceptions.ConnectionError as error:
        raise connection_failed(error) from error
    except Exception as error:  # yfinance lets through whatever a strange reply causes
        if (reply := session.refusal or session.chart_reply) is not None:
            check_status(reply.status_code, reply.headers.get("Retry-After"))
            check_body(reply.content)
        if isinstance(error, yfinance.exceptions.YFPricesMissingError):
            raise TransientError("the reply was empty") from error
        raise TransientError(f"yfinance failed ({type(error).__name__}: {error})") from error
    # Dropping the zone keeps the exchange's own date; converting would move Asia back a day.
    return history[["Open", "High", "Low", "Close"]].tz_localize(None)


@contextmanager
def _yfinance_raising() -> Iterator[None]:
    """By default yfinance logs a failure and returns an empty table."""
    import yfinance

    before = yfinance.config.debug.hide_exceptions
    yfinance.config.debug.hide_exceptions = False
    try:
        yield
    finally:
        yfinance.config.debug.hide_exceptions = before


@cache
def _use_throwaway_yfinance_cache() -> None:
    """Keep a mirror's time zones and cookies out of the user's own yfinance cache."""
    import yfinance

    folder = tempfile.mkdtemp(prefix="aotlib-yfinance-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    yfinance.set_tz_cache_location(folder)
