"""The paper's recommended workflow. The command, the function and the Snakemake rules share it."""
