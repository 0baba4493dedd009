import sys
from pathlib import Path

from snakemake.exceptions import WorkflowError

from hetofdm.io.config_file import read_config
from hetofdm.study.errors import StudyError
from hetofdm.study.experiments import EXPERIMENTS
from hetofdm.study.pipeline.launching import prepare, refuse_conda
from hetofdm.study.pipeline.layout import Layout, any_of, code, drawings, report_entry
from hetofdm.study.pipeline.sources import simulation_files
from hetofdm.study.pipeline.terminal import be_brief
from hetofdm.study.products import formats


def explained(function, argument, kind=StudyError):
    """Show an error of this kind as Snakemake shows its own: the message, without a traceback."""
    try:
        return function(argument)
    except kind as error:
        raise WorkflowError(str(error)) from None


def python(wildcards, output):
    """Jobs run in Snakemake's own Python. A parameter that takes `output` reruns nothing when it changes."""
    return sys.executable


def files_of(name):
    """The outputs of a figure or table. Its picture, or else its CSV file, goes into `snakemake --report`."""
    shown = "png" if "png" in formats(name) else "csv"
    paths = {suffix: f"{FIGURES}/{name}.{suffix}" for suffix in formats(name)}
    return (paths | {shown: report(paths[shown], **report_entry(name))}).values()


explained(refuse_conda, workflow)
for path in filter(Path.is_file, map(Path, workflow.configfiles)):
    explained(read_config, path, ValueError)
layout = explained(Layout, config)
RESULTS, FIGURES = layout.results, layout.figures
ENVIRONMENT = f"{workflow.basedir}/environment.yml"

be_brief(workflow, logger, FIGURES)


onstart:
    explained(prepare, workflow)


wildcard_constraints:
    variant="(?:sensitivity/[^/]+/)?",
    experiment=any_of(EXPERIMENTS),
    module=r"\w+",
    point="[^/]+",
    start=r"\d+",
    stop=r"\d+",
    digest="[0-9a-f]+",
