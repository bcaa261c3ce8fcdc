# The questions that go past the paper, and the report that shows them.


rule report:
    input:
        "results/report.html",


use rule job as find_pairs with:
    """Adjust a p-value for every flow and net flow."""
    input:
        **RECORD,
    output:
        pairs="results/extensions/pairs.json",
    params:
        **job("extensions/find_pairs", "seed", "wavelet", "test.draws", "extensions.pairs", "extensions.pair_block_length"),
    log:
        "logs/find_pairs.log",


use rule job as scan_lags with:
    """Test several delays as one family."""
    input:
        **RECORD,
    output:
        lags="results/extensions/lags.json",
    params:
        **job("extensions/scan_lags", "seed", "wavelet", "test.draws", "test.block_length", "extensions.lags"),
    log:
        "logs/scan_lags.log",


use rule job as climb_features with:
    """Try the ladder of feature bases on each regime, unfiltered."""
    input:
        **RECORD,
    output:
        features="results/extensions/features.json",
    params:
        **job("extensions/climb_features", "seed", "test.draws", "test.block_length", "extensions.features"),
    log:
        "logs/climb_features.log",


use rule job as roll_window with:
    """Follow the magnitude and the net flows through time."""
    input:
        **PANEL,
    output:
        rolling="results/extensions/rolling.json",
    params:
        **job("extensions/roll_window", "seed", "test.draws", "test.alpha", "extensions.window"),
    log:
        "logs/roll_window.log",


use rule job as find_detectable with:
    """Find the magnitude that each cell's test would see 80% of the time."""
    input:
        **RECORD,
        test="results/application/test.json",
    output:
        detectable="results/extensions/detectable.json",
    params:
        **job("extensions/find_detectable", "wavelet", "test.alpha"),
    log:
        "logs/find_detectable.log",


use rule job as assemble_analysis with:
    """Gather the cells in the document that `aot analyse` also writes."""
    input:
        **RECORD,
        rolling="results/extensions/rolling.json",
        parts=[*CELL_PARTS, *expand("results/extensions/{part}.json", part=["pairs", "lags", "features"])],
    output:
        analysis="results/analysis.json",
    params:
        **job("extensions/assemble_analysis"),
    log:
        "logs/assemble_analysis.log",
