# Each figure is drawn from result files by the module of its name in aotlib.exhibits.figures.
FIGURES = {
    "direction": ["simulations/direction.json"],
    "estimator": ["simulations/grid.json", "simulations/power.json", "simulations/size.json"],
    "sampling": ["sampling/sampling.json"],
    "scoreboard": ["laboratory/population.json", "laboratory/scoreboard.json"],
    "ladder": ["design/summary.json"],
    "application": ["application/cells.csv", "application/summary.json", "design/summary.json"],
    "timeline": ["regimes/regimes.json"],
    "clocks": ["clocks/summary.json", "clocks/flows.csv"],
    "events": ["design/events.json"],
    "extensions": ["analysis.json"],
}
FIGURE_FILES = expand("figures/{name}.pdf", name=FIGURES)


rule figures:
    input:
        FIGURE_FILES,


use rule job as draw_figure with:
    """Draw one figure, as PDF and PNG."""
    input:
        results=lambda wildcards: expand("results/{file}", file=FIGURES[wildcards.name]),
    output:
        pdf="figures/{name}.pdf",
        png=report("figures/{name}.png", category="Figures", labels={"figure": "{name}"}),
    params:
        **job("figures/draw_figure", module="aotlib.exhibits.figures.{name}"),
    log:
        "logs/draw_figure/{name}.log",
    wildcard_constraints:
        name="|".join(FIGURES),
