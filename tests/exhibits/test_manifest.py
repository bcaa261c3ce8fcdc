import hashlib

import numpy as np
import pandas as pd

from aotlib.markets.manifest import manifest_row, values_digest

CLOSES = pd.Series([np.nan, 100.5, 1 / 3, np.nan], pd.date_range("2020-01-01", periods=4))
LISTING = {"name": "Gold", "provider": "yahoo", "ticker": "GC=F", "role": "panel"}


def test_a_row_can_be_checked_with_sha256_alone(tmp_path):
    (tmp_path / "gold.csv").write_bytes(b"any layout")
    row = manifest_row("gold", CLOSES, tmp_path / "gold.csv", str(tmp_path), LISTING)
    assert (row["first"], row["last"], row["rows"]) == ("2020-01-02", "2020-01-03", 2)
    assert (row["source"], row["publisher"]) == ("gold.csv", "Yahoo Finance")
    assert row["file_sha256"] == hashlib.sha256(b"any layout").hexdigest()
    lines = b"2020-01-02,100.5\n2020-01-03,0.3333333\n"
    assert row["values_sha256"] == hashlib.sha256(lines).hexdigest()
    simulated = manifest_row("gold", CLOSES, tmp_path / "gold.csv", "simulated", LISTING)
    assert (simulated["source"], simulated["publisher"], simulated["ticker"]) == (
        "simulated",
        "",
        "",
    )


def test_the_digest_sees_values_and_dates_but_not_further_digits():
    assert values_digest(CLOSES + 1e-10) == values_digest(CLOSES)
    changed = (CLOSES, CLOSES * 1.00001, CLOSES.shift(freq="D"))
    assert len(set(map(values_digest, changed))) == 3
