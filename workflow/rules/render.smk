localrules:
    compare,


for drawing in drawings():

    rule:
        name:
            drawing.rule
        input:
            data=[f"{RESULTS}/{experiment}.nc" for experiment in drawing.experiments],
            code=code(drawing.job),
        output:
            [path for name in drawing.names for path in files_of(name)],
        log:
            f"{RESULTS}/logs/render/{drawing.rule}.log",
        localrule: True
        conda:
            ENVIRONMENT
        params:
            python=python,
            job=drawing.job,
        shell:
            "{params.python:q} -m hetofdm.study {params.job} --inputs {input.data:q} --outputs {output:q} --log {log:q}"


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
    params:
        python=python,
    shell:
        "{params.python:q} -m hetofdm.study comparison --inputs {input.data:q} --outputs {output:q} --log {log:q}"
