localrules:
    digest,


rule digest:
    """Stands for some fifty source files, which the scheduler would go over for every ready job in every round."""
    input:
        lambda wildcards: simulation_files(wildcards.module),
    output:
        f"{RESULTS}/code/{{module}}.sha256",
    log:
        f"{RESULTS}/logs/digest/{{module}}.log",
    conda:
        ENVIRONMENT
    params:
        python=python,
    shell:
        "{params.python:q} -m hetofdm.study digest --argument {wildcards.module:q} --outputs {output:q} --log {log:q}"


rule simulate:
    """One block of realisations at one grid point, or some rounds of a timing."""
    input:
        lambda wildcards: explained(layout.job_inputs, wildcards),
    output:
        f"{RESULTS}/{{variant}}blocks/{{experiment}}/{{point}}/{{start}}-{{stop}}.{{digest}}.npz",
    log:
        f"{RESULTS}/{{variant}}logs/simulate/{{experiment}}/{{point}}/{{start}}-{{stop}}.{{digest}}.log",
    conda:
        ENVIRONMENT
    params:
        python=python,
        job=layout.job,
    shell:
        "{params.python:q} -m hetofdm.study simulate --argument {params.job:q} --outputs {output:q} --log {log:q}"
