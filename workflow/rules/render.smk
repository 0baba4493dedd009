localrules:
    figure,
    diagram,
    table,
    compare,


rule figure:
    input:
        data=layout.dataset,
        code=code("figure"),
    output:
        f"{FIGURES}/{{name}}.pdf",
        captioned(f"{FIGURES}/{{name}}.png"),
        f"{FIGURES}/{{name}}.csv",
    log:
        f"{RESULTS}/logs/render/{{name}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/figure/{{name}}.tsv"
    wildcard_constraints:
        name=any_of(DATA_FIGURES),
    conda:
        ENVIRONMENT
    params:
        caption=caption,
    shell:
        '"$HETOFDM_PYTHON" -m hetofdm.study figure --argument {wildcards.name:q} --inputs {input.data:q} '
        "--outputs {output:q} --log {log:q}"


rule diagram:
    input:
        code("diagram"),
    output:
        f"{FIGURES}/{{name}}.pdf",
        captioned(f"{FIGURES}/{{name}}.png"),
    log:
        f"{RESULTS}/logs/render/{{name}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/diagram/{{name}}.tsv"
    wildcard_constraints:
        name=any_of(DIAGRAMS),
    conda:
        ENVIRONMENT
    params:
        caption=caption,
    shell:
        '"$HETOFDM_PYTHON" -m hetofdm.study diagram --argument {wildcards.name:q} --outputs {output:q} --log {log:q}'


rule table:
    input:
        data=layout.dataset,
        code=code("table"),
    output:
        captioned(f"{FIGURES}/{{name}}.csv"),
        f"{FIGURES}/{{name}}.md",
        f"{FIGURES}/{{name}}.tex",
    log:
        f"{RESULTS}/logs/render/{{name}}.log",
    wildcard_constraints:
        name=any_of(TABLES),
    conda:
        ENVIRONMENT
    params:
        caption=caption,
    shell:
        '"$HETOFDM_PYTHON" -m hetofdm.study table --argument {wildcards.name:q} --inputs {input.data:q} '
        "--outputs {output:q} --log {log:q}"


rule compare:
    """Your own algorithms beside the library's methods. Not part of the default target."""
    input:
        data=f"{RESULTS}/compare.nc",
        code=code("comparison"),
    output:
        multiext(f"{FIGURES}/compare", ".pdf", ".png", ".csv", ".md", ".tex"),
    log:
        f"{RESULTS}/logs/render/compare.log",
    conda:
        ENVIRONMENT
    shell:
        '"$HETOFDM_PYTHON" -m hetofdm.study comparison --inputs {input.data:q} --outputs {output:q} --log {log:q}'
