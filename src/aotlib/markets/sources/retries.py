"""Ask again after a fault that may pass: a bounded number of times, and no sooner than told."""

import logging
import struct
from collections.abc import Callable
from typing import TypeVar

import tenacity

from aotlib.markets.sources.failures import GaveUp, TransientError
from aotlib.markets.sources.settings import DownloadSettings

LONGEST_WAIT_SECONDS = 120
# A run that is told to wait longer ends with a message, rather than seem to hang.
LONGEST_RETRY_AFTER_SECONDS = 600

Reply = TypeVar("Reply")
logger = logging.getLogger(__name__)


def with_retries(ask: Callable[[], Reply], name: str, settings: DownloadSettings) -> Reply:
    """What `ask` returns. Calls may be nested: one that gave up is not tried again."""
    doubling = tenacity.wait_exponential(multiplier=settings.backoff, max=LONGEST_WAIT_SECONDS)

    def attempt() -> Reply:
        try:
            return ask()
        except (ValueError, LookupError, TypeError, struct.error) as error:
            raise TransientError("the reply was not the expected table") from error

    def log_retry(state: tenacity.RetryCallState) -> None:
        logger.warning("%s: %s; trying again in %g s", name, _fault(state), state.upcoming_sleep)

    def give_up(state: tenacity.RetryCallState) -> Reply:
        raise GaveUp(_fault(state), state.attempt_number) from _fault(state)

    return tenacity.Retrying(
        retry=tenacity.retry_if_exception_type(TransientError),
        stop=lambda state: (
            state.attempt_number > settings.retries
            or _fault(state).retry_after > LONGEST_RETRY_AFTER_SECONDS
        ),
        wait=lambda state: max(doubling(state), _fault(state).retry_after),
        before_sleep=log_retry,
        retry_error_callback=give_up,
    )(attempt)


def _fault(state: tenacity.RetryCallState) -> TransientError:
    error = state.outcome.exception() if state.outcome else None
    assert isinstance(error, TransientError)
    return error
