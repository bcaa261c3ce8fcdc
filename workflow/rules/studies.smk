# The laboratory, the simulations, sampling, and the validation of the further questions.


rule laboratory:
    input:
        study_results("laboratory"),
        "results/laboratory/theory.json",
        "figures/scoreboard.pdf",


rule simulations:
    input:
        study_results("simulations"),
        expand("figures/{name}.pdf", name=["direction", "estimator"]),


rule sampling:
    input:
        study_results("sampling"),
        "figures/sampling.pdf",


rule validation:
    input:
        study_results("validation"),


use rule job as solve_laboratory with:
    """Compute the population rows and the theory from exact moments."""
    output:
        population="results/laboratory/population.json",
        theory="results/laboratory/theory.json",
    params:
        **job("studies/solve_laboratory", "seed", "theory"),
    log:
        "logs/solve_laboratory.log",


use rule job as solve_sampling with:
    """Compute aliasing, visibility and aggregation from exact moments."""
    output:
        sampling="results/sampling/sampling.json",
    params:
        **job("studies/solve_sampling", "sampling"),
    log:
        "logs/solve_sampling.log",


use rule job as run_study with:
    """Run a study that is not split into chunks, and summarise it."""
    input:
        model=study_model,
    output:
        summary="results/{stage}/{study}.json",
    params:
        **job("studies/run_study", "seed", "studies.{study}", module="aotlib.studies.{study}"),
    log:
        "logs/run_study/{stage}.{study}.log",
    wildcard_constraints:
        stage=one_of(STUDIES),
        study=one_of(WHOLE),
    priority: study_priority
    resources:
        **LONG,


use rule job as replicate_study with:
    """Run one chunk of a study's replications."""
    input:
        model=study_model,
    output:
        chunk="results/replications/{study}.{chunk}of{chunks}.json",
    params:
        **job("studies/replicate_study", "seed", "studies.{study}", module="aotlib.studies.{study}"),
    log:
        "logs/replicate_study/{study}.{chunk}of{chunks}.log",
    resources:
        **LONG,


use rule job as summarise_study with:
    """Turn a study's replications into figures with Monte Carlo errors."""
    input:
        chunks=study_chunks,
        model=study_model,
    output:
        summary="results/{stage}/{study}.json",
    params:
        **job("studies/summarise_study", "seed", "studies.{study}", module="aotlib.studies.{study}"),
    log:
        "logs/summarise_study/{stage}.{study}.log",
    wildcard_constraints:
        stage=one_of(STUDIES),
        study=one_of(CHUNKED),
