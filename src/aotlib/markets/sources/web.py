"""One HTTP request to a publisher that needs no client of its own."""

from aotlib.markets.sources.failures import check_body, check_status, connection_failed, timed_out
from aotlib.markets.sources.settings import DownloadSettings, mirrored


def get(url: str, settings: DownloadSettings, query: dict[str, str] | None = None) -> bytes:
    import requests

    try:
        reply = requests.get(mirrored(url, settings.mirror), query, timeout=settings.timeout)
    except requests.Timeout as error:
        raise timed_out(settings.timeout) from error
    except requests.RequestException as error:
        raise connection_failed(error) from error
    check_status(reply.status_code, reply.headers.get("Retry-After"))
    check_body(reply.content)
    return reply.content
