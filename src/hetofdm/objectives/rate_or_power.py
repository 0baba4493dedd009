"""The thesis's two objectives: the weighted sum rate, or the least total power where all weights are zero.

The solvers' value is one or the other already. One batch can hold realisations of both kinds.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from hetofdm.bounds.sharing.function import DualPoint
from hetofdm.fill.links import Filled
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.objectives.base import Objective, Outcome, Refill, Search

if TYPE_CHECKING:
    from hetofdm.model.problem import BaseProblem


class RateOrPower(Objective):
    argument = "weights"

    def applies(self, problem: "BaseProblem") -> bool:
        return True

    def unit(self, problem: "BaseProblem") -> str:
        if problem.minimizes_power.any():
            return "W" if problem.minimizes_power.all() else f"{problem.rate_unit}, or W without an RA user"
        return problem.rate_unit

    def of(self, terms: "BaseProblem | Batch", user_rate: Array, total_power: Array) -> Any:
        return np.where(terms.weights.any(axis=-1), (terms.weights * user_rate).sum(axis=-1), total_power)[()]

    def scale(self, problem: "BaseProblem", batch: Batch) -> None:
        least_power = problem.minimizes_power.ravel()
        batch.power_cost = least_power.astype(float)
        batch.value_unit = np.where(least_power, -1 / batch.watt, batch.value_unit)

    def filled(self, batch: Batch, refill: Refill, pair: Array) -> Filled:
        return refill(batch, pair)

    def solved(self, search: Search, batch: Batch) -> Outcome:
        return search(batch)

    def dual_bound(self, minimize: Callable[[Batch], DualPoint], batch: Batch, tolerance: float) -> DualPoint:
        return minimize(batch)
