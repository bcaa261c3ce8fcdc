# From files to a panel of returns.
SOURCES = {
    "simulated": [SIMULATED_FOLDER, "results/data/truth.json"],
    "download": ["results/data/downloads.json"],
}.get(KIND, [*FILES["prices"].values(), *FILES["indicators"].values()])
PRICES = {"closes": "results/data/closes.csv", "opens": "results/data/opens.csv"}


use rule job as simulate_market with:
    """Write the simulated market, laid out like a folder of real prices."""
    input:
        markets=MARKETS,
    output:
        folder=directory(SIMULATED_FOLDER),
        truth="results/data/truth.json",
    params:
        **job("data/simulate_market", "data", "seed", "prices.start", "prices.end"),
    log:
        "logs/simulate_market.log",


use rule job as download_series with:
    """Fill the cache from the publishers. The cache is no output, so no rerun deletes it."""
    input:
        markets=MARKETS,
    output:
        receipt="results/data/downloads.json",
    params:
        **job("data/download_series", "data", "download", "files", "prices.start", "prices.end"),
    log:
        "logs/download_series.log",
    # A cluster's nodes often have no network.
    localrule: True
    resources:
        **LONG,


use rule job as ingest_prices with:
    """Read every price and indicator file."""
    input:
        sources=SOURCES,
        markets=MARKETS,
    output:
        **PRICES,
        indicators="results/data/indicators.csv",
    params:
        **job("data/ingest_prices", "data", "files", "reading"),
    log:
        "logs/ingest_prices.log",


use rule job as screen_prices with:
    """Find stale opening prices, by series and year."""
    input:
        **PRICES,
    output:
        screens="results/data/screens.csv",
    params:
        **job("data/screen_prices", "screens", "prices.start", "prices.end"),
    log:
        "logs/screen_prices.log",


use rule job as build_returns with:
    """Make the panel, from the closes or from one wide table."""
    input:
        **({"table": CONFIG["data"]} if KIND == "table" else {"closes": PRICES["closes"]}),
    output:
        **PANEL,
    params:
        **job("data/build_returns", "data", "panel", "prices", "table", "reading"),
    log:
        "logs/build_returns.log",
