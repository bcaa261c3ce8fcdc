"""markets.tsv: each series' source, role and trading hours."""

import csv
from pathlib import Path

from aotlib.errors import InputError

Catalogue = dict[str, dict[str, str]]
COLUMNS = ("series", "provider", "ticker", "class", "region", "role", "timezone", "open", "close")


def read_catalogue(path: Path, *, calendars: bool = True) -> Catalogue:
    """Two columns are optional: `name`, and `exchange`, whose calendar gives the hours by date.

    `calendars=False` blanks the latter, for simulated prices, which keep the fixed hours.
    """
    try:
        lines = path.read_text(encoding="utf-8-sig").splitlines()
    except (OSError, UnicodeError) as error:
        raise InputError(f"Cannot read the markets table {path} as UTF-8 text: {error}.") from None
    reader = csv.DictReader(lines, delimiter="\t", restval="")
    missing = [column for column in COLUMNS if column not in (reader.fieldnames or [])]
    if missing:
        raise InputError(
            f"{path} lacks the column {missing[0]!r}. It must be tab-separated, with the columns "
            f"{', '.join(COLUMNS)}."
        )
    rows = (
        {column: row[column].strip() for column in COLUMNS}
        | {"name": row.get("name", "").strip()}
        | {"exchange": row.get("exchange", "").strip().upper() if calendars else ""}
        for row in reader
    )
    return {row["series"]: row for row in rows if row["series"]}


def with_role(catalogue: Catalogue, role: str) -> list[str]:
    return [name for name, row in catalogue.items() if row["role"] == role]
