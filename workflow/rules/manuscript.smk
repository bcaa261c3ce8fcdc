# From result files to macros, tables, the scorecard and the documents.
MACROS = ROOT / "workflow/resources/macros.tsv"
TABLES = {
    "grid": ["simulations/grid.json"],
    "scoreboard": ["laboratory/population.json", "laboratory/scoreboard.json"],
    "worked": ["simulations/worked.json"],
    "application": ["application/cells.csv"],
}
TABLE_FILES = expand("manuscript/tables/{name}.tex", name=TABLES)
MACRO_RESULTS = expand("results/{file}", file=files_named_in(MACROS))
SCORECARD = ["results/replication.csv", "results/replication_tables.csv"]
FINDINGS = [
    *MACRO_RESULTS,
    *SCORECARD,
    *study_results("validation"),
    "results/analysis.json",
    "results/design/channels.csv",
    "results/design/sensitivity.csv",
    "results/design/events.json",
    "results/design/checklist.json",
]
TEX_INPUTS = ["manuscript/macros.tex", "manuscript/findings.tex", *TABLE_FILES, *FIGURE_FILES]


rule macros:
    input:
        "manuscript/macros.tex",
        TABLE_FILES,


rule manuscript:
    input:
        TEX_INPUTS,
        "results/replication.md",
        ["manuscript/manuscript.pdf"] if TEX else [],


use rule job as generate_macros with:
    """Write one LaTeX macro for each line of macros.tsv."""
    input:
        table=MACROS,
        results=MACRO_RESULTS,
    output:
        macros="manuscript/macros.tex",
    params:
        **job("manuscript/generate_macros"),
    log:
        "logs/generate_macros.log",


use rule job as generate_table with:
    """Write one of the paper's four tables."""
    input:
        results=lambda wildcards: expand("results/{file}", file=TABLES[wildcards.name]),
    output:
        table="manuscript/tables/{name}.tex",
    params:
        **job("manuscript/generate_table"),
    log:
        "logs/generate_table/{name}.log",


use rule job as score_replication with:
    """Set our numbers beside the published ones. No other rule reads those."""
    input:
        table=MACROS,
        published=ROOT / "workflow/resources/published.csv",
        results=[*MACRO_RESULTS, *(f"results/{file}" for files in TABLES.values() for file in files)],
    output:
        macros=SCORECARD[0],
        tables=SCORECARD[1],
    params:
        **job("manuscript/score_replication", "data", "prices.series"),
    log:
        "logs/score_replication.log",


use rule job as state_findings with:
    """Write the sentences and tables that must follow the results."""
    input:
        results=FINDINGS,
        findings=ROOT / "manuscript/findings.tex.j2",
        replication=ROOT / "manuscript/replication.md.j2",
        validation=ROOT / "manuscript/validation.md.j2",
    output:
        findings="manuscript/findings.tex",
        replication="results/replication.md",
        validation="results/validation.md",
    params:
        **job("manuscript/state_findings"),
    log:
        "logs/state_findings.log",


use rule job as build_pdf with:
    """Typeset the manuscript with latexmk or tectonic."""
    input:
        text=ROOT / "manuscript/manuscript.tex",
        parts=TEX_INPUTS,
    output:
        pdf="manuscript/manuscript.pdf",
    params:
        **job("manuscript/build_pdf"),
    log:
        "logs/build_pdf.log",


use rule job as write_report with:
    """Write the HTML report, with links to the figures and the scorecard."""
    input:
        analysis="results/analysis.json",
        links=[*FIGURE_FILES, "results/replication.md", *SCORECARD],
    output:
        report="results/report.html",
    params:
        **job("manuscript/write_report"),
    log:
        "logs/write_report.log",
