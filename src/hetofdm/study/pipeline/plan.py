"""From a config to jobs: each experiment's grid points and blocks, with just the settings they use."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hetofdm.study.claims import CLAIMS
from hetofdm.study.errors import StudyError
from hetofdm.study.experiments import EXPERIMENTS
from hetofdm.study.experiments.base import Experiment, Settings
from hetofdm.study.experiments.scenarios import with_size
from hetofdm.study.pipeline.blocks import digest_of
from hetofdm.study.pipeline.config import load_config, merged, nearest, with_nulls
from hetofdm.study.pipeline.schema import Config

WHOLE = "all"  # the label of an experiment's only point
ROUNDS_A_JOB = 2  # times are compared within a round, so the rounds may run anywhere


def as_argument(value: Any) -> str:
    """JSON without the characters that Windows' shell would act on; Snakemake's quoting misses them."""
    return re.sub("[<>&|^%]", lambda found: f"\\u{ord(found[0]):04x}", json.dumps(value, sort_keys=True))


@dataclass(frozen=True)
class ExperimentPlan:
    experiment: Experiment
    settings: Settings  # the experiment's slice of the config
    points: dict[str, Settings]  # by label
    realizations: int
    block_size: int

    def blocks(self) -> list[tuple[str, int, int]]:
        """(point, start, stop) of every job. More realisations leave the full blocks as they are."""
        starts = range(0, self.realizations, self.block_size)
        return [(point, i, min(i + self.block_size, self.realizations)) for point in self.points for i in starts]

    def job(self, point: str) -> dict[str, Any]:
        """Everything that a block's numbers depend on. The rest of the grid is not part of it."""
        spec = {"experiment": self.experiment.name, "function": self.experiment.function, "point": point}
        return spec | {"settings": self.points[point]}

    def digest(self, point: str) -> str:
        return digest_of(self.job(point))

    def collection(self) -> dict[str, Any]:
        """What the collecting job needs."""
        return {
            "experiment": self.experiment.name,
            "axis": self.experiment.axis,
            "whole_grid": self.experiment.whole_grid,
            "config": self.settings | {"realizations": self.realizations},
            "digests": [[point, self.digest(point)] for point in self.points],
        }


def _at_point(settings: Settings, axis: str, value: Any) -> Settings:
    return with_size(settings, axis, value) if axis in ("users", *settings["scenario"]) else settings | {axis: value}


def _plan(config: Config, whole: Settings, experiment: Experiment) -> ExperimentPlan:
    name = experiment.times or experiment.name
    key = name if name in whole else f"experiments.{name}"
    section = (whole.get(name) or whole["experiments"][name]) | (whole["timing"] if experiment.times else {})
    cap, repeats = section.pop("max_realizations", 1), section.pop("repeats", None)
    settings = {used: whole[used] for used in ("seed", *experiment.uses)} | section
    if experiment.axis is None:
        points = {WHOLE: settings}
    else:
        shared = {name: value for name, value in settings.items() if name != "grid"}
        values = settings.get("grid", experiment.points)
        points = {f"{experiment.axis}={value}": _at_point(shared, experiment.axis, value) for value in values}
    for label, point in points.items():
        if reason := experiment.impossible(point):
            where = f"{key}.grid, at {label}" if "grid" in settings else key
            raise StudyError(f"Invalid config:\n  {where}: {reason}")
    if repeats:
        points = {WHOLE: settings} if experiment.whole_grid else points
        return ExperimentPlan(experiment, settings, points, repeats, ROUNDS_A_JOB)
    realizations = min(config.realizations, cap or config.realizations)
    return ExperimentPlan(experiment, settings, points, realizations, config.block_size)


class Plan:
    """The validated config, and the plan of each experiment."""

    def __init__(self, raw: Mapping[str, Any]) -> None:
        self.raw = with_nulls(raw)
        self.config = load_config(self.raw)
        whole = self.config.model_dump(mode="json")
        self.experiments = {name: _plan(self.config, whole, experiment) for name, experiment in EXPERIMENTS.items()}
        for claim in self.config.sensitivity.claims or ():
            if claim not in CLAIMS:
                hint = f"unknown claim {claim!r}; the nearest valid one is {nearest(claim, CLAIMS)}"
                raise StudyError(f"Invalid config:\n  sensitivity.claims: {hint}")

    def variants(self) -> dict[str, "Plan"]:
        """The variants of the sensitivity study. One may ask for more realisations, up to those of this run."""
        study, plans = self.config.sensitivity, {}
        base = merged(self.raw, {"realizations": study.realizations})
        most = max(study.realizations, self.config.realizations)
        for name, overlay in study.variants.items():
            if name == "default":
                raise StudyError("Invalid config:\n  sensitivity.variants.default: that name is for the unchanged run")
            if not overlay:
                continue
            try:
                plan = Plan(merged(base, overlay))
            except StudyError as error:
                raise StudyError(f"In sensitivity.variants.{name}: {error}") from None
            plans[name] = plan if plan.config.realizations <= most else Plan(plan.raw | {"realizations": most})
        return plans
