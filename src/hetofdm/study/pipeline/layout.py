"""Where the workflow's files go and what each job needs. The rule files ask this, and stay thin."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from hetofdm.study.channel_file import read_problem
from hetofdm.study.claims import untimed_claims
from hetofdm.study.errors import StudyError
from hetofdm.study.figures.catalog import DATA_FIGURES, chapter, title
from hetofdm.study.pipeline.plan import ExperimentPlan, Plan, as_argument
from hetofdm.study.pipeline.sources import source_files
from hetofdm.study.pipeline.variants import Variants, experiments_of
from hetofdm.study.plugins import algorithm_file
from hetofdm.study.products import PRODUCTS, formats
from hetofdm.study.tables.thesis import TABLES

Wildcards = Any  # Snakemake's


def any_of(names: Iterable[str]) -> str:
    """A wildcard constraint."""
    return "|".join(map(re.escape, names))


def code(job: str) -> list[str]:
    """The source files of a kind of job."""
    return source_files(f"hetofdm.study.pipeline.jobs.{job}")


def report_entry(name: str) -> dict[str, Any]:
    """How `snakemake --report` files and describes a figure or table."""
    section = "Beyond the thesis" if chapter(name) == "extra" else f"Chapter {chapter(name)}"
    return {"category": section, "labels": {"Name": title(name), "Caption": PRODUCTS[name]}}


@dataclass(frozen=True)
class Drawing:
    """One job's figures and tables: those of one chapter that need the same results."""

    rule: str
    job: str
    experiments: tuple[str, ...]
    names: list[str]


def drawings() -> list[Drawing]:
    found: dict[str, Drawing] = {}
    for name in PRODUCTS:
        source = DATA_FIGURES.get(name) or TABLES.get(name)
        needs: tuple[str, ...] = (source.experiment,) if source else ()
        if name in DATA_FIGURES and DATA_FIGURES[name].timed:
            needs += (f"{needs[0]}_timing",)
        rule = f"draw_{chapter(name)}_{needs[-1] if needs else 'diagrams'}"
        found.setdefault(rule, Drawing(rule, "draw" if needs else "diagram", needs, [])).names.append(name)
    return list(found.values())


class Layout:
    """The wildcard `variant` is empty, or "sensitivity/<name>/" for a run of the sensitivity study."""

    def __init__(self, config: Mapping[str, Any]) -> None:
        self._plan = Plan(config)
        self._variants = Variants(self._plan)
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
            return self._variants.plans[wildcards.variant.split("/")[1]].experiments[wildcards.experiment]
        return self._comparison if wildcards.experiment == "compare" else self._plan.experiments[wildcards.experiment]

    def job(self, wildcards: Wildcards) -> str:
        return as_argument(self._experiment(wildcards).job(wildcards.point))

    def job_inputs(self, wildcards: Wildcards) -> list[str]:
        """The digest of the experiment's code, with the user's algorithms and channel file for `compare`."""
        plan = self._experiment(wildcards)
        if wildcards.point not in plan.points or wildcards.digest != plan.digest(wildcards.point):
            # A node reads the config files again when its job starts.
            raise StudyError(f"The config of {wildcards.experiment} has changed since this run began. Run again.")
        own = [str(algorithm_file(name, where)) for name, where in plan.settings.get("algorithms", {}).items() if where]
        channels = [plan.settings["file"]["path"]] if plan.settings.get("file") else []
        return [f"{self.results}/code/{plan.experiment.module.rpartition('.')[2]}.sha256", *own, *channels]

    def collection(self, wildcards: Wildcards) -> str:
        return as_argument(self._experiment(wildcards).collection())

    def blocks(self, wildcards: Wildcards) -> list[str]:
        plan, folder = self._experiment(wildcards), f"{self.results}/{wildcards.variant}blocks/{wildcards.experiment}"
        return [f"{folder}/{point}/{start}-{stop}.{plan.digest(point)}.npz" for point, start, stop in plan.blocks()]

    @property
    def datasets(self) -> list[str]:
        return [f"{self.results}/{name}.nc" for name in self._plan.experiments if name != "compare"]

    def chapter(self, *chapters: int | str) -> list[str]:
        """The files of these chapters' figures and tables, or of all."""
        names = [name for name in PRODUCTS if not chapters or chapter(name) in map(str, chapters)]
        return [f"{self.figures}/{name}.{suffix}" for name in names for suffix in formats(name)]

    def _variant_files(self, runs: Mapping[str, Any]) -> list[str]:
        return sorted({f"{runs['folder']}/{name}.nc" for _, names in runs["results"] for name in names})

    @cached_property
    def _trials(self) -> dict[str, Any]:
        return self._variants.trials() | {"folder": f"{self.results}/sensitivity"}

    @property
    def trial_datasets(self) -> list[str]:
        return self._variant_files(self._trials)

    @property
    def trial_argument(self) -> str:
        return as_argument(self._trials)

    @cached_property
    def _sensitivity(self) -> dict[str, Any]:
        return self._variants.study() | {"folder": f"{self.results}/sensitivity"}

    @property
    def sensitivity_defaults(self) -> list[str]:
        """The usual results, which the variants are set beside."""
        return [f"{self.results}/{name}.nc" for name in experiments_of(self._sensitivity["claims"] or untimed_claims())]

    @property
    def sensitivity_datasets(self) -> list[str]:
        return self._variant_files(self._sensitivity)

    @property
    def sensitivity_argument(self) -> str:
        return as_argument(self._sensitivity)
