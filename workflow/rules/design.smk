# Transmission or clocks? The opening-auction design and its checks.
DESIGN = RECORD | PRICES | {"screens": "results/data/screens.csv", "markets": MARKETS}


rule design:
    input:
        expand("results/design/{name}.json", name=["checklist", "calibration", "attenuation"]),
        "results/design/sensitivity.csv",
        expand("figures/{name}.pdf", name=["ladder", "events", "application"]),


use rule job as estimate_channels with:
    """Estimate each sender's channels, timing placebo, attribution and anatomy."""
    input:
        **DESIGN,
    output:
        channels="results/design/channels.csv",
        summary="results/design/summary.json",
    params:
        **job("design/estimate_channels", "design"),
    log:
        "logs/estimate_channels.log",


use rule job as redate_regimes with:
    """Estimate the information channel under outside and posterior datings."""
    input:
        **DESIGN,
        indicators="results/data/indicators.csv",
    output:
        redating="results/design/redating.json",
    params:
        **job("design/redate_regimes", "seed", "design", "stability.stress_quantiles", "stability.posterior_paths"),
    log:
        "logs/redate_regimes.log",


use rule job as study_events with:
    """Follow geopolitical risk around the entries into crisis."""
    input:
        **RECORD,
        indicators="results/data/indicators.csv",
    output:
        events="results/design/events.json",
    params:
        **job("design/study_events", "event_study"),
    log:
        "logs/study_events.log",


use rule job as vary_settings with:
    """Redo the application's table under other stress factors and lengths."""
    input:
        **RECORD,
    output:
        sensitivity="results/design/sensitivity.csv",
    params:
        **job("design/vary_settings", "seed", "wavelet", "estimation", "test", "stability.stress_factors"),
    log:
        "logs/vary_settings.log",
    resources:
        **LONG,


use rule job as fit_garch with:
    """Fit the model that the end-to-end placebo simulates."""
    input:
        **RECORD,
        closes=PRICES["closes"],
        test="results/application/test.json",
    output:
        model="results/design/placebo_model.json",
    params:
        **job("design/fit_garch", "wavelet", "test.inferential_scales", "prices.winsorise"),
    log:
        "logs/fit_garch.log",


use rule job as match_cell with:
    """Fit the dominant cell for the calibration, and check weekly attenuation."""
    input:
        **RECORD,
        summary="results/application/summary.json",
    output:
        model="results/design/calibration_model.json",
        attenuation="results/design/attenuation.json",
    params:
        **job("design/match_cell", "wavelet", "attenuation"),
    log:
        "logs/match_cell.log",


use rule job as answer_checklist with:
    """Answer the paper's six questions from the design's results."""
    input:
        channels="results/design/channels.csv",
        summary="results/design/summary.json",
        placebo="results/design/placebo.json",
        redating="results/design/redating.json",
    output:
        checklist="results/design/checklist.json",
    params:
        **job("design/answer_checklist"),
    log:
        "logs/answer_checklist.log",
