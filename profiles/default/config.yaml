# Snakemake reads this profile unasked.
# A run that was killed picks up where it stopped.
rerun-incomplete: true
# The Snakefile takes a lock of its own, which a kill cannot leave behind.
nolock: true
# The default scheduler starts a solver for every round, which takes longer than the small jobs.
scheduler: greedy
