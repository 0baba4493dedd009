import os
import sys

from snakemake.exceptions import WorkflowError

from hetofdm.study.errors import StudyError
from hetofdm.study.experiments import EXPERIMENTS
from hetofdm.study.figures.catalog import DATA_FIGURES, DIAGRAMS
from hetofdm.study.pipeline.layout import Layout, any_of, code, report_entry
from hetofdm.study.tables.thesis import TABLES


def explained(function, argument):
    """Show a StudyError as Snakemake shows its own: the message, without a traceback."""
    try:
        return function(argument)
    except StudyError as error:
        raise WorkflowError(str(error)) from None


def captioned(path):
    """Put an output into `snakemake --report`, under its chapter."""
    return report(
        path,
        caption="../report/caption.rst",
        category=lambda wildcards: report_entry(wildcards.name)["section"],
        labels=lambda wildcards: {"Name": report_entry(wildcards.name)["title"]},
    )


def caption(wildcards):
    return report_entry(wildcards.name)["caption"]


layout = explained(Layout, config)
RESULTS, FIGURES = layout.results, layout.figures
ENVIRONMENT = f"{workflow.basedir}/environment.yml"

# Jobs run in Snakemake's own Python. As a parameter, its path would rerun everything when it changes.
os.environ.update(HETOFDM_PYTHON=sys.executable)


wildcard_constraints:
    variant="(?:sensitivity/[^/]+/)?",
    experiment=any_of(EXPERIMENTS),
    point="[^/]+",
    start=r"\d+",
    stop=r"\d+",
    digest="[0-9a-f]+",
