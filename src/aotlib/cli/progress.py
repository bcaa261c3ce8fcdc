"""Progress on standard error, shown only once the work turns out to be long."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

QUIET_SECONDS = 2.0
REMIND_SECONDS = 15.0


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """Yields a function that takes the name of the step now beginning."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status("Starting") as status:
            yield lambda step: status.update(Text(step))
        return
    steps, finished, began = ["Starting"], threading.Event(), time.monotonic()

    def watch() -> None:
        shown, shown_at, pause = None, began, QUIET_SECONDS
        while not finished.wait(pause):
            now, pause = time.monotonic(), 1.0
            if steps[-1] != shown or now - shown_at > REMIND_SECONDS:
                shown, shown_at = steps[-1], now
                print(f"[{now - began:.0f} s] {shown}", file=sys.stderr)

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield steps.append
    finally:
        finished.set()
