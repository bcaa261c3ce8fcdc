# Does any lead outlast the overlap of the markets' days?


rule clocks:
    input:
        "results/clocks/flows.csv",
        "results/validation/clocks.json",
        "figures/clocks.pdf",


use rule job as compare_clocks with:
    """Test the flows with returns matched by date, and placed at their closing times."""
    input:
        closes="results/data/closes.csv",
        returns=PANEL["returns"],
        episodes="results/regimes/episodes.csv",
        markets=MARKETS,
    output:
        flows=report("results/clocks/flows.csv", category="Findings", labels={"file": "flows by clock"}),
        by_regime="results/clocks/regime_flows.csv",
        summary="results/clocks/summary.json",
    params:
        **job("clocks/compare_clocks", "seed", "test.draws", "test.alpha", "prices.winsorise", "clocks"),
    log:
        "logs/compare_clocks.log",
