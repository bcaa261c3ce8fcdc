"""Why a download failed, and whether to try again. The text completes "Cannot download X: "."""

import math
import time
from contextlib import suppress
from datetime import UTC
from email.utils import parsedate_to_datetime
from http import HTTPStatus


class DownloadError(Exception):
    """Asking again would give the same answer."""


class TransientError(DownloadError):
    """Asking again later may work, after the `retry_after` seconds that the publisher asks for."""

    def __init__(self, cause: str, retry_after: int = 0):
        super().__init__(f"{cause} and asks to wait {retry_after} s" if retry_after else cause)
        self.retry_after = retry_after


class GaveUp(DownloadError):
    """A fault that may pass outlasted the retries."""

    def __init__(self, last: TransientError, attempts: int):
        super().__init__(f"{last} (attempts: {attempts})")


def seconds_to_wait(retry_after: str | None) -> int:
    """A Retry-After header holds seconds or a date. One that cannot be read asks for nothing."""
    with suppress(ValueError, OverflowError):
        return max(0, math.ceil(float(retry_after or 0)))
    with suppress(ValueError, OverflowError):
        moment = parsedate_to_datetime(retry_after or "")
        until = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
        return max(0, math.ceil(until - time.time()))
    return 0


def check_status(status: int, retry_after: str | None = None) -> None:
    wait = seconds_to_wait(retry_after)
    if status == HTTPStatus.TOO_MANY_REQUESTS:
        raise TransientError("the publisher is limiting requests (HTTP 429)", wait)
    if status >= HTTPStatus.INTERNAL_SERVER_ERROR or status == HTTPStatus.REQUEST_TIMEOUT:
        raise TransientError(f"the publisher's server failed (HTTP {status})", wait)
    if status == HTTPStatus.NOT_FOUND:
        raise DownloadError("the publisher has no such series (HTTP 404)")
    if status >= HTTPStatus.BAD_REQUEST:
        raise DownloadError(f"the publisher refused the request (HTTP {status})")


def check_body(body: bytes) -> None:
    """Rate limits and outages often come with status 200, as nothing or as a page for people."""
    if not body.strip():
        raise TransientError("the reply was empty")
    if body.lstrip().lower().startswith((b"<!doctype", b"<html", b"<head", b"<?xml")):
        raise TransientError("the reply was an error page instead of data")


def timed_out(seconds: float) -> TransientError:
    return TransientError(f"no reply came within {seconds:g} s")


def connection_failed(error: Exception) -> TransientError:
    return TransientError(f"the connection failed ({type(error).__name__})")
