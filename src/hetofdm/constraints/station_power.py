"""Each station's power limit. The bound prices it with beta."""

from typing import TYPE_CHECKING, Any

import numpy as np

from hetofdm.constraints.base import Constraint, Use
from hetofdm.kernels.arrays import Array, reject
from hetofdm.kernels.batch import Batch

if TYPE_CHECKING:
    from hetofdm.model.problem import BaseProblem


class StationPower(Constraint):
    argument, axes, rule = "power", ("stations",), "power-limit"

    def checked(self, value: Any) -> Array:
        limit: Array = super().checked(np.inf if value is None else value)
        reject("power", limit, limit == 0, "it must be positive")
        return limit

    def limits_power(self, problem: "BaseProblem") -> Array:
        return np.isfinite(problem.station_power)

    def broken(self, problem: "BaseProblem", use: Use, tolerance: float) -> Array:
        spent = use.total(use.power, use.station, problem.n_stations)
        return np.asarray((spent > problem.station_power * (1 + tolerance)).any(axis=-1))

    def scale(self, problem: "BaseProblem", batch: Batch) -> None:
        batch.power = problem.station_power.reshape(batch.power.shape) * batch.watt[:, None]
