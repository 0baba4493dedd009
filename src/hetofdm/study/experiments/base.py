"""What an experiment is given, what it returns, and how it is registered."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hetofdm.kernels.arrays import Array

Settings = dict[str, Any]
RATE = "bit/symbol"
RATE_OR_POWER = f"{RATE}; W without RA users"
PER_REALIZATION = "s a realisation"


@dataclass(frozen=True)
class Streams:
    """Random streams that depend on the seed, the experiment, the grid point and the realisation alone."""

    seed: int
    experiment: str
    point: str
    indices: range

    def generators(self) -> list[np.random.Generator]:
        key = int.from_bytes(hashlib.sha256(f"{self.experiment}/{self.point}".encode()).digest()[:8])
        return [np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(key, i))) for i in self.indices]

    def child(self, label: str, indices: range | None = None) -> "Streams":
        """Further streams, independent of these and of other labels."""
        return replace(self, point=f"{self.point}/{label}", indices=indices or self.indices)


@dataclass
class Record:
    """Named arrays whose first axis is the realisation."""

    values: dict[str, Array] = field(default_factory=dict)
    layout: dict[str, dict[str, Any]] = field(default_factory=dict)
    coords: dict[str, list[Any]] = field(default_factory=dict)

    def add(self, name: str, values: ArrayLike, units: str, **dims: ArrayLike) -> "Record":
        """`dims` names the further axes, in order, and gives their coordinates."""
        self.values[name] = np.asarray(values)
        self.layout[name] = {"dims": list(dims), "units": units}
        self.coords |= {dim: np.asarray(labels).tolist() for dim, labels in dims.items()}
        return self


Simulation = Callable[[Settings, Streams], Record]


@dataclass(frozen=True)
class Experiment:
    name: str  # also that of its config section, unless it `times` another
    function: str  # module:function, so that a job needs only its own module
    axis: str | None  # what the section's `grid` varies
    uses: tuple[str, ...]  # the top-level config keys that it reads
    impossible: Callable[[Settings], str | None]  # why a point cannot be run
    points: tuple[str, ...] = ()  # a fixed grid
    whole_grid: bool = False  # a job takes all grid points, so that it can time them in turns
    times: str | None = None  # the experiment whose grid this one times, and whose section it reads

    @property
    def module(self) -> str:
        return self.function.partition(":")[0]


EXPERIMENTS: dict[str, Experiment] = {}


def experiment(
    name: str,
    axis: str | None = None,
    *,
    uses: tuple[str, ...] = (),
    impossible: Callable[[Settings], str | None] = lambda _: None,
    points: tuple[str, ...] = (),
    whole_grid: bool = False,
    times: str | None = None,
) -> Callable[[Simulation], Simulation]:
    def register(function: Simulation) -> Simulation:
        path = f"{function.__module__}:{function.__name__}"
        EXPERIMENTS[name] = Experiment(name, path, axis, uses, impossible, points, whole_grid, times)
        return function

    return register
