"""What went in, described so that a reader can tell whether they hold the same data."""

import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

COLUMNS = [
    *("series", "name", "role", "source", "publisher", "ticker"),
    *("first", "last", "rows", "file_sha256", "values_sha256"),
]
PUBLISHERS = {
    "yahoo": "Yahoo Finance",
    "fred": "FRED",
    "moex": "Moscow Exchange",
    "ofr": "Office of Financial Research",
    "gpr": "Caldara and Iacoviello",
}


def values_digest(values: pd.Series) -> str:
    """Of one `date,value` line a row, at seven digits, so a file's layout does not matter."""
    known = values.dropna()
    lines = map("{},{:.7g}\n".format, known.index.astype(str).tolist(), known.tolist())
    return hashlib.sha256("".join(lines).encode()).hexdigest()


def manifest_row(
    series: str, values: pd.Series, file: Path, data: str, listing: Mapping[str, str]
) -> dict[str, Any]:
    """`data` is the workflow's setting, and `listing` the series' row of the markets table.

    `publisher` says where a download gets the series. Of a supplied file we know only its name.
    """
    known = values.dropna()
    first, last = known.index[[0, -1]].astype(str) if len(known) else ("", "")
    provider = listing.get("provider", "")
    with file.open("rb") as stream:
        digest = hashlib.file_digest(stream, "sha256").hexdigest()
    return {
        "series": series,
        "name": listing.get("name") or series,
        "role": listing.get("role") or "panel",
        "source": {"simulated": "simulated", "download": "downloaded"}.get(data, file.name),
        "publisher": "" if data == "simulated" else PUBLISHERS.get(provider, provider),
        "ticker": "" if data == "simulated" else listing.get("ticker", ""),
        "first": first,
        "last": last,
        "rows": len(known),
        "file_sha256": digest,
        "values_sha256": values_digest(known),
    }
