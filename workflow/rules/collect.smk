# Local, so that Snakemake always records the settings of a dataset, and notices when they change.
localrules:
    collect,


rule collect:
    """One experiment's blocks, checked and joined into a dataset."""
    input:
        blocks=lambda wildcards: explained(layout.blocks, wildcards),
        code=code("collect"),
    output:
        f"{RESULTS}/{{variant}}{{experiment}}.nc",
    log:
        f"{RESULTS}/{{variant}}logs/collect/{{experiment}}.log",
    conda:
        ENVIRONMENT
    params:
        python=python,
        plan=layout.collection,
    shell:
        "{params.python:q} -m hetofdm.study collect --argument {params.plan:q} --inputs {input.blocks:q} "
        "--outputs {output:q} --log {log:q}"
