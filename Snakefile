# Regenerates the thesis. docs/workflow.md lists the targets, and docs/configuration.md the keys.

from snakemake.utils import min_version

min_version("9.0")


configfile: f"{workflow.basedir}/config/thesis.yaml"


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/collect.smk"
include: "workflow/rules/render.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/targets.smk"


rule all:
    default_target: True
    input:
        f"{FIGURES}/index.html",
        rules.page.input.claims,
        rules.page.input.linked,
