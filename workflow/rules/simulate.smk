rule simulate:
    """One block of realisations at one grid point."""
    input:
        lambda wildcards: explained(layout.job_inputs, wildcards),
    output:
        RESULTS + "/{variant}blocks/{experiment}/{point}/{start}-{stop}.npz",
    log:
        RESULTS + "/{variant}logs/simulate/{experiment}/{point}/{start}-{stop}.log",
    benchmark:
        RESULTS + "/{variant}benchmarks/simulate/{experiment}/{point}/{start}-{stop}.tsv"
    conda:
        ENVIRONMENT
    params:
        job=layout.job,
    shell:
        '"$HETOFDM_PYTHON" -m hetofdm.study simulate --argument {params.job:q} --outputs {output:q} --log {log:q}'
