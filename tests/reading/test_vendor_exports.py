import json
from pathlib import Path

import pytest

from aotlib.io.reading import read_prices

FORMATS = Path(__file__).parents[3] / "shared" / "formats"


@pytest.mark.skipif(not FORMATS.is_dir(), reason="the vendors' exports are not in the repository")
def test_real_exports_give_the_expected_closes():
    for name, expected in json.loads((FORMATS / "expected.json").read_text("utf-8")).items():
        close = read_prices(FORMATS / name, column=expected["column"])["close"]
        assert len(close) == expected["rows"], name
        for end, row in (("first", 0), ("last", -1)):
            assert str(close.index[row].date()) == expected[f"{end}_date"], name
            assert close.iloc[row] == expected[f"{end}_close"], name
        if name != "ecb_eurofxref.csv":
            assert read_prices(FORMATS / name)["close"].equals(close), name
