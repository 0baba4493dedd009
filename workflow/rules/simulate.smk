rule simulate:
    """One block of realisations at one grid point."""
    input:
        lambda wildcards: explained(layout.job_inputs, wildcards),
    output:
        f"{RESULTS}/{{variant}}blocks/{{experiment}}/{{point}}/{{start}}-{{stop}}.{{digest}}.npz",
    log:
        f"{RESULTS}/{{variant}}logs/simulate/{{experiment}}/{{point}}/{{start}}-{{stop}}.{{digest}}.log",
    benchmark:
        f"{RESULTS}/{{variant}}benchmarks/simulate/{{experiment}}/{{point}}/{{start}}-{{stop}}.{{digest}}.tsv"
    conda:
        ENVIRONMENT
    params:
        job=layout.job,
    shell:
        '"$HETOFDM_PYTHON" -m hetofdm.study simulate --argument {params.job:q} --outputs {output:q} --log {log:q}'
