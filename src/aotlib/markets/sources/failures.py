"""Why a download failed, and whether to try again. The text completes "Cannot download X: "."""

from http import HTTPStatus


class DownloadError(Exception):
    """Asking again would give the same answer."""


class TransientError(DownloadError):
    """Asking again later may work."""


def check_status(status: int) -> None:
    if status == HTTPStatus.TOO_MANY_REQUESTS:
        raise TransientError("the publisher is limiting requests (HTTP 429)")
    if status >= HTTPStatus.INTERNAL_SERVER_ERROR or status == HTTPStatus.REQUEST_TIMEOUT:
        raise TransientError(f"the publisher's server failed (HTTP {status})")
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
