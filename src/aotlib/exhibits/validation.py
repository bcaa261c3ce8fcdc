"""The validation studies' rates, labelled once for both the manuscript and the docs."""

from typing import Any

from aotlib.exhibits.lookup import Results


def validation_rows(results: Results) -> list[tuple[str, str, dict[str, Any]]]:
    """(test, event, rate) for each figure."""
    pairs, lags, features, rolling = (
        results[f"validation/{name}.json"] for name in ("pairs", "lags", "features", "rolling")
    )
    delay, jumps = lags["settings"]["delay"], features["own_asymmetry"]
    return [
        (
            "Pairs",
            f"a planted pair among {pairs['settings']['series']} series is found",
            pairs["power"],
        ),
        ("Pairs", "any false pair beside the planted ones", pairs["beside_planted"]),
        ("Pairs", "any false pair in system A", pairs["system_a"]),
        ("Pairs", "any false pair in A beside a circulating B", pairs["system_a_beside_b"]),
        ("Pairs", "any false net flow in system A", pairs["net_system_a"]),
        ("Lags", f"a pure delay of {delay} is found at that lag", lags["at_delay"]),
        ("Lags", "lag one alone rejects on the same data", lags["at_lag_one"]),
        ("Lags", "any lag rejects in system A", lags["system_a"]),
        ("Features", "system D is found", features["system_d"]["cross"]),
        ("Features", "system A is rejected", features["system_a"]["cross"]),
        ("Features", "independent jump series are found asymmetric", jumps["own"]),
        ("Features", "those series are falsely said to lead one another", jumps["cross"]),
        ("Rolling", "the magnitude crosses its band in system A", rolling["crossed"]),
        ("Rolling", "any net flow crosses its band in system A", rolling["net_crossed"]),
        ("Rolling", "a switch from A to B is found", rolling["found"]),
        ("Rolling", "the first window above the band holds the switch", rolling["located"]),
    ]
