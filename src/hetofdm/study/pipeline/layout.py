"""Where the workflow's files go and what each job needs. The rule files ask this, and stay thin."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from hetofdm.study.channel_file import read_problem
from hetofdm.study.claims import CLAIMS
from hetofdm.study.errors import StudyError
from hetofdm.study.figures.catalog import DATA_FIGURES, chapter, title
from hetofdm.study.pipeline.plan import ExperimentPlan, Plan
from hetofdm.study.pipeline.sources import source_files
from hetofdm.study.plugins import algorithm_file
from hetofdm.study.products import PRODUCTS, formats
from hetofdm.study.tables.thesis import TABLES

Wildcards = Any  # Snakemake's


def any_of(names: Iterable[str]) -> str:
    """A wildcard constraint."""
    return "|".join(map(re.escape, names))


def code(job: str, *modules: str) -> list[str]:
    """The source files of a kind of job."""
    return source_files(f"hetofdm.study.pipeline.jobs.{job}", *modules)


def report_entry(name: str) -> dict[str, str]:
    """How `snakemake --report` files and describes a figure or table."""
    section = "Beyond the thesis" if chapter(name) == "extra" else f"Chapter {chapter(name)}"
    return {"section": section, "title": title(name), "caption": PRODUCTS[name]}


class Layout:
    """The wildcard `variant` is empty, or "sensitivity/<name>/" for a run of the sensitivity study."""

    def __init__(self, config: Mapping[str, Any]) -> None:
        self._plan = Plan(config)
        self._variants = self._plan.variants()
        self.results = Path(self._plan.config.results_dir).as_posix()
        self.figures = Path(self._plan.config.figures_dir).as_posix()

    @cached_property
    def _comparison(self) -> ExperimentPlan:
        """With a channel file, its realisations are all used. It is read only if `compare` is asked for."""
        plan = self._plan.experiments["compare"]
        if not plan.settings["file"]:
            return plan
        return replace(plan, realizations=read_problem(plan.settings, report=True).batch_shape[0])

    def _experiment(self, wildcards: Wildcards) -> ExperimentPlan:
        if wildcards.variant:
            return self._variants[wildcards.variant.split("/")[1]].experiments[wildcards.experiment]
        return self._comparison if wildcards.experiment == "compare" else self._plan.experiments[wildcards.experiment]

    def job(self, wildcards: Wildcards) -> str:
        return self._experiment(wildcards).job(wildcards.point)

    def job_inputs(self, wildcards: Wildcards) -> list[str]:
        """The experiment's source files, with the user's algorithms and channel file for `compare`."""
        plan = self._experiment(wildcards)
        if wildcards.point not in plan.points or wildcards.digest != plan.digest(wildcards.point):
            # A node reads the config files again when its job starts.
            raise StudyError(f"The config of {wildcards.experiment} has changed since this run began. Run again.")
        own = [str(algorithm_file(name, where)) for name, where in plan.settings.get("algorithms", {}).items() if where]
        channels = [plan.settings["file"]["path"]] if plan.settings.get("file") else []
        return code("simulate", plan.experiment.module) + own + channels

    def collection(self, wildcards: Wildcards) -> str:
        return self._experiment(wildcards).collection()

    def blocks(self, wildcards: Wildcards) -> list[str]:
        plan, folder = self._experiment(wildcards), f"{self.results}/{wildcards.variant}blocks/{wildcards.experiment}"
        return [f"{folder}/{point}/{start}-{stop}.{plan.digest(point)}.npz" for point, start, stop in plan.blocks()]

    def dataset(self, wildcards: Wildcards) -> str:
        """The results behind a figure or a table."""
        return f"{self.results}/{(DATA_FIGURES.get(wildcards.name) or TABLES[wildcards.name]).experiment}.nc"

    @property
    def datasets(self) -> list[str]:
        return [f"{self.results}/{name}.nc" for name in self._plan.experiments if name != "compare"]

    def chapter(self, *chapters: int | str) -> list[str]:
        """The files of these chapters' figures and tables, or of all."""
        names = [name for name in PRODUCTS if not chapters or chapter(name) in map(str, chapters)]
        return [f"{self.figures}/{name}.{suffix}" for name in names for suffix in formats(name)]

    @cached_property
    def _sensitivity(self) -> dict[str, dict[str, str]]:
        files: dict[str, dict[str, str]] = {}
        for claim in self._plan.config.sensitivity.claims:
            name = CLAIMS[claim].experiment
            usual = self._variants["default"].experiments[name]
            differing = [v for v, plan in self._variants.items() if v == "default" or plan.experiments[name] != usual]
            files[claim] = {variant: f"{self.results}/sensitivity/{variant}/{name}.nc" for variant in differing}
        return files

    @property
    def sensitivity_datasets(self) -> list[str]:
        return sorted({file for variants in self._sensitivity.values() for file in variants.values()})

    @property
    def sensitivity_argument(self) -> str:
        return json.dumps(self._sensitivity)
