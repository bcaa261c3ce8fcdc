# Every rule that runs a script inherits from this one: `use rule job as NAME with:`.
# A rule names its own log, because a log must carry the wildcards of the rule's outputs.


rule job:
    """Say which Python and which library the jobs run with."""
    params:
        **job("describe_environment"),
    log:
        "logs/job.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    conda:
        str(ROOT.resolve() / "environment.yml")
    shell:
        "{params.runner:q} {params.script} {params.settings:q} {params.files:q} {log:q}"
