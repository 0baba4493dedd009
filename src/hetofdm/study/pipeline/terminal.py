"""The few lines that `make figures` prints in place of Snakemake's hundreds. Its log file keeps them all."""

import atexit
import logging
import os
from pathlib import Path
from typing import Any

from hetofdm.study.report.verdicts import headline, read_findings, timed_count

STEPS = 10  # lines of progress
_ROUTINE_EVENTS = ("run_info", "resources_info", "job_info", "job_started", "job_finished", "workflow_started")
_ROUTINE_WORDS = (
    "Assuming unrestricted",
    "Building DAG",
    "Complete log",
    "Conda environments: ignored",
    "Elapsed time",
    "Select jobs",
    "Using shell",
)


class BriefLog(logging.Filter):
    """Lets through each tenth of the progress, and whatever is not routine."""

    def __init__(self) -> None:
        super().__init__()
        self.succeeded, self._failed, self._shown = False, False, 0

    def filter(self, record: logging.LogRecord) -> bool:
        event = str(getattr(record, "event", ""))
        self._failed |= record.levelno >= logging.ERROR
        if event == "progress":
            reached, before = STEPS * vars(record)["done"] // vars(record)["total"], self._shown
            self._shown = max(reached, before)
            self.succeeded = reached == STEPS
            return bool(reached > before)
        self.succeeded |= str(record.msg).startswith("Nothing to be done")
        if record.levelno >= logging.WARNING:
            return True
        return event not in _ROUTINE_EVENTS and (self._failed or not str(record.msg).startswith(_ROUTINE_WORDS))


def be_brief(workflow: Any, logger: logging.Logger, figures_dir: str) -> None:
    """If the environment has HETOFDM_BRIEF=1, say little, and end with the count of verdicts and the page's path."""
    if os.environ.get("HETOFDM_BRIEF") != "1" or workflow.output_settings.dryrun:
        return
    brief, figures = BriefLog(), Path(figures_dir).absolute()
    for handler in logger.handlers:
        if not isinstance(handler, logging.FileHandler):
            handler.addFilter(brief)

    @atexit.register  # Snakemake's own handlers do not run when nothing is to be done
    def summarize() -> None:
        if brief.succeeded and any(job.rule.name == "page" for job in workflow.dag.jobs):
            found = read_findings(figures / "claims.csv")
            print(*headline(found), timed_count(found), f"Open {figures / 'index.html'}", sep="\n")
