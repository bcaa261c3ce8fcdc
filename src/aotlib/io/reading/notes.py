"""What a reader does unasked. A note is a warning, unless the caller collects it."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from aotlib.errors import AnalysisWarning

_sources_by_note: ContextVar[dict[str, list[str]] | None] = ContextVar("notes", default=None)


def note(source: str, message: str) -> None:
    """Say in one line what was done to a file, and which flag turns it off."""
    collected = _sources_by_note.get()
    if collected is None:
        warnings.warn(_line([source], message), AnalysisWarning, stacklevel=3)
    else:
        collected.setdefault(message, []).append(source)


@contextmanager
def collected_notes() -> Iterator[list[str]]:
    """Gather notes, each once however many files it concerns. The list fills at the block's end."""
    lines: list[str] = []
    collected: dict[str, list[str]] = {}
    token = _sources_by_note.set(collected)
    try:
        yield lines
    finally:
        _sources_by_note.reset(token)
    lines += [_line(sources, message) for message, sources in collected.items()]


def _line(sources: list[str], message: str) -> str:
    first, *others = dict.fromkeys(sources)
    if others:
        first += f" and {others[0] if len(others) == 1 else f'{len(others)} more files'}"
    return f"{first}: {message}" if first else message
