"""From a config to jobs: each experiment's grid points and blocks, with just the settings they use."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hetofdm.study.claims import CLAIMS
from hetofdm.study.errors import StudyError
from hetofdm.study.experiments import EXPERIMENTS
from hetofdm.study.experiments.base import Experiment, Settings
from hetofdm.study.experiments.scenarios import with_size
from hetofdm.study.pipeline.config import load_config, merged, nearest
from hetofdm.study.pipeline.schema import Config

WHOLE = "all"  # the label of an experiment's only point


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

    def job(self, point: str) -> str:
        """Everything that a block's numbers depend on, as JSON. The rest of the grid is not part of it."""
        spec = {"experiment": self.experiment.name, "function": self.experiment.function, "point": point}
        return json.dumps(spec | {"settings": self.points[point]}, sort_keys=True)

    def digest(self, point: str) -> str:
        """Names the job's settings in a block's file name.

        Snakemake has no record of a cluster job that ends after it was killed, and would take that job's block
        for up to date under any config.
        """
        return hashlib.sha256(self.job(point).encode()).hexdigest()[:10]

    def collection(self) -> str:
        """What the collecting job needs, as JSON."""
        return json.dumps(
            {
                "experiment": self.experiment.name,
                "axis": self.experiment.axis,
                "config": self.settings | {"realizations": self.realizations},
                "jobs": {point: json.loads(self.job(point)) for point in self.points},
            }
        )


def _at_point(settings: Settings, axis: str, value: Any) -> Settings:
    return with_size(settings, axis, value) if axis in ("users", *settings["scenario"]) else settings | {axis: value}


def _plan(config: Config, experiment: Experiment) -> ExperimentPlan:
    whole = config.model_dump(mode="json")
    key = experiment.name if experiment.name in whole else f"experiments.{experiment.name}"
    section = whole.get(experiment.name) or whole["experiments"][experiment.name]
    cap, repeats = section.pop("max_realizations", 1), section.pop("repeats", None)
    settings = {name: whole[name] for name in ("seed", *experiment.uses)} | section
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
    realizations = repeats or min(config.realizations, cap or config.realizations)
    return ExperimentPlan(experiment, settings, points, realizations, config.block_size)


class Plan:
    """The validated config, and the plan of each experiment."""

    def __init__(self, raw: Mapping[str, Any]) -> None:
        self.raw = raw
        self.config = load_config(raw)
        self.experiments = {name: _plan(self.config, experiment) for name, experiment in EXPERIMENTS.items()}
        for claim in self.config.sensitivity.claims:
            if claim not in CLAIMS:
                hint = f"unknown claim {claim!r}; the nearest valid one is {nearest(claim, CLAIMS)}"
                raise StudyError(f"Invalid config:\n  sensitivity.claims: {hint}")

    def variants(self) -> dict[str, "Plan"]:
        """The sensitivity study: the defaults at fewer realisations, then each variant on top of them."""
        study = self.config.sensitivity
        base = merged(self.raw, {"realizations": study.realizations})
        plans = {"default": Plan(base)}
        for name, overlay in study.variants.items():
            if name == "default":
                raise StudyError("Invalid config:\n  sensitivity.variants.default: that name is for the unchanged run")
            try:
                plans |= {name: Plan(merged(base, overlay))} if overlay else {}
            except StudyError as error:
                raise StudyError(f"In sensitivity.variants.{name}: {error}") from None
        return plans
