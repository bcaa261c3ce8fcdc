"""A table of regimes and their periods."""

from pathlib import Path
from typing import Any

from aotlib.errors import InputError
from aotlib.io.reading.files import naming_the_file
from aotlib.io.reading.formats.encoding import detect_encoding
from aotlib.io.reading.formats.separators import detect_separator, split_rows

COLUMNS = ("regime", "start", "end")


def read_periods(path: Path, encoding: str | None = None) -> dict[str, list[tuple[Any, Any]]]:
    """Both ends are included, as in episodes.csv. Row numbers come back half-open."""
    with naming_the_file(path):
        encoding = detect_encoding(path, path.name, encoding)
        text = path.read_text(encoding=encoding, errors="replace").lstrip("\ufeff")
        lines = text.splitlines(keepends=True) or [""]
        rows = split_rows(lines, detect_separator(lines))
        headers = ([cell.strip().lower() for cell in row.cells] for row in rows)
        header = next((own for own in headers if set(COLUMNS) <= set(own)), None)
        if header is None:
            raise InputError("a table of regimes needs the columns regime, start and end.")
        periods: dict[str, list[tuple[Any, Any]]] = {}
        for line, cells in rows:
            row = dict(zip(header, map(str.strip, cells), strict=False))
            regime, start, end = (row.get(column, "") for column in COLUMNS)
            if regime and start and end:
                numbered = start.isdecimal() and end.isdecimal()
                period = (int(start), int(end) + 1) if numbered else (start, end)
                periods.setdefault(regime, []).append(period)
            elif regime or start or end:
                raise InputError(f"line {line} lacks its regime, start or end. Fill it in.")
        return periods
