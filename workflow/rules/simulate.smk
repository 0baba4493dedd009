rule simulate:
    """One block of realisations at one grid point."""
    input:
        lambda wildcards: explained(layout.job_inputs, wildcards),
    output:
        f"{RESULTS}/{{variant}}blocks/{{experiment}}/{{point}}/{{start}}-{{stop}}.npz",
    log:
        f"{RESULTS}/{{variant}}logs/simulate/{{experiment}}/{{point}}/{{start}}-{{stop}}.log",
    benchmark:
        f"{RESULTS}/{{variant}}benchmarks/simulate/{{experiment}}/{{point}}/{{start}}-{{stop}}.tsv"
    conda:
        ENVIRONMENT
    params:
        job=layout.job,
    shell:
        '"$HETOFDM_PYTHON" -m hetofdm.study simulate --argument {params.job:q} --outputs {output:q} --log {log:q}'
