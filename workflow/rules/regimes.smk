# From the panel to its episodes.


use rule job as date_regimes with:
    """Date the regimes by the HMM, or take them from the config."""
    input:
        **PANEL,
    output:
        episodes="results/regimes/episodes.csv",
        regimes=RECORD["regimes"],
    params:
        **job("regimes/date_regimes", "seed", "regimes"),
    log:
        "logs/date_regimes.log",
