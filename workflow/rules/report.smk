localrules:
    claims,
    page,
    sensitivity,


rule claims:
    """A verdict on each of the thesis's claims, and on each under the variants that may explain it."""
    input:
        data=layout.datasets,
        variants=layout.trial_datasets,
        code=code("claims"),
    output:
        report(f"{FIGURES}/claims.csv", caption="../report/caption.rst", category="Verdicts"),
        f"{FIGURES}/variants.csv",
    log:
        f"{RESULTS}/logs/report/claims.log",
    conda:
        ENVIRONMENT
    params:
        python=python,
        caption="Each claim of the thesis, with our measurement, the rule that judges it, and the verdict.",
        variants=lambda wildcards: layout.trial_argument,
    shell:
        "{params.python:q} -m hetofdm.study claims --argument {params.variants:q} --inputs {input.data:q} "
        "--outputs {output:q} --log {log:q}"


rule page:
    input:
        data=layout.datasets,
        claims=rules.claims.output,
        linked=layout.chapter(),
        code=code("page"),
    output:
        f"{FIGURES}/index.html",
    log:
        f"{RESULTS}/logs/report/page.log",
    conda:
        ENVIRONMENT
    params:
        python=python,
    shell:
        "{params.python:q} -m hetofdm.study page --inputs {input.claims:q} {input.data:q} "
        "--outputs {output:q} --log {log:q}"


rule sensitivity:
    """The claims again, under each variant of the config. Not part of the default target."""
    input:
        data=layout.sensitivity_defaults,
        variants=layout.sensitivity_datasets,
        code=code("sensitivity"),
    output:
        multiext(f"{FIGURES}/sensitivity", ".csv", ".md"),
    log:
        f"{RESULTS}/logs/report/sensitivity.log",
    conda:
        ENVIRONMENT
    params:
        python=python,
        files=lambda wildcards: layout.sensitivity_argument,
    shell:
        "{params.python:q} -m hetofdm.study sensitivity --argument {params.files:q} --inputs {input.data:q} "
        "--outputs {output:q} --log {log:q}"
