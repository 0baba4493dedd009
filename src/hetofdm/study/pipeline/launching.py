"""What the workflow sets up, and refuses, before it starts a job. `workflow` is Snakemake's."""

import os
import re
import sys
from typing import Any

from hetofdm.study.errors import StudyError

# By default, glibc returns each large array's memory to the system and then pays to get it back.
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**28)}


def refuse_conda(workflow: Any) -> None:
    if any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method):
        raise StudyError(
            "This workflow cannot use --sdm conda or --use-conda: its jobs run in Snakemake's own Python. "
            "Create the environment once in the checkout, with `conda env create -f environment.yml`, "
            "activate it, and run Snakemake without that option."
        )


def prepare(workflow: Any) -> None:
    """Call this once Snakemake has its scheduler."""
    if workflow.non_local_exec and re.search(r"[\s'\"$&;|<>()`]", sys.executable):
        raise StudyError(
            f"Jobs on a cluster would fail, because Snakemake does not quote the path of its Python: {sys.executable}. "
            "Create the environment under a path without spaces or other characters that a shell acts on."
        )
    for name, value in _KEEP_MEMORY.items():
        os.environ.setdefault(name, value)
    # With a rate limit, each finished job leaves a timer that starts a scheduling round every second for good.
    # The default limit is far above what we reach.
    limit = workflow.scheduling_settings.max_jobs_per_timespan
    if limit and (limit.max_jobs, limit.timespan) == (100, 1):
        workflow.scheduler.job_rate_limiter = None
