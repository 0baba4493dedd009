"""What the two fair objectives share. Both are zero unless every RA user gets something."""

from typing import TYPE_CHECKING

import numpy as np

from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.tolerances import SAFETY
from hetofdm.objectives.base import Objective, Outcome, Search, reach

if TYPE_CHECKING:
    from hetofdm.model.problem import BaseProblem


class Fairness(Objective):
    argument = "fairness"
    name: str  # the value of that argument

    def applies(self, problem: "BaseProblem") -> bool:
        return problem.fairness == self.name

    def check(self, problem: "BaseProblem") -> None:
        if problem.circuit_power is not None:
            raise ValueError("fairness and circuit_power each choose an objective; give only one of them")
        if problem.minimizes_power.any():
            raise ValueError("fairness shares the rate among the users with a weight, but all weights are zero")

    def or_zero(self, search: Search, batch: Batch, outcome: Outcome) -> Outcome:
        """Where no allocation was found that serves every RA user, one that meets the constraints is worth 0."""
        assert outcome.bound is not None
        if (rows := np.flatnonzero(~outcome.filled.feasible)).size:
            anything = search(batch[rows].for_least_power)
            outcome.filled[rows] = self.scored(batch[rows], anything.filled)
            outcome.bound[rows] = np.where(anything.bound == -np.inf, -np.inf, np.maximum(outcome.bound[rows], 0.0))
        return outcome


def something(batch: Batch) -> Array:
    """For each user, (B, U), a rate so small that no fair optimum gives less; 0 for an MA user."""
    most = reach(batch)
    return SAFETY * np.where(most > 0, np.minimum(most, 1.0), 1.0) * (batch.weights > 0)
