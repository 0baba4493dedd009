"""Proportional fairness: the weighted geometric mean of the RA users' rates. Its logarithm is a sum of utilities."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from hetofdm.fill.links import Filled
from hetofdm.kernels.arrays import LN2, Array
from hetofdm.kernels.batch import Batch
from hetofdm.objectives.base import Outcome, Refill, Search
from hetofdm.objectives.fairness import Fairness, something

if TYPE_CHECKING:
    from hetofdm.model.problem import BaseProblem


class Proportional(Fairness):
    name = "proportional"

    def of(self, terms: "BaseProblem | Batch", user_rate: Array, total_power: Array) -> Any:
        return np.prod(user_rate ** (terms.weights / terms.weights.sum(axis=-1, keepdims=True)), axis=-1)

    def scale(self, problem: "BaseProblem", batch: Batch) -> None:
        batch.weights /= batch.weights.sum(axis=1, keepdims=True)
        batch.value_unit = np.full(len(batch), batch.rate_unit / LN2)

    def filled(self, batch: Batch, refill: Refill, pair: Array) -> Filled:
        filled = refill(_logarithmic(batch), pair)
        if (rows := np.flatnonzero(~filled.feasible)).size:
            filled[rows] = refill(batch[rows].for_least_power, pair[rows])
        return self.scored(batch, filled)

    def solved(self, search: Search, batch: Batch) -> Outcome:
        found = search(_logarithmic(batch))
        assert found.bound is not None
        bound = np.where(found.bound == -np.inf, -np.inf, np.exp(found.bound))
        return self.or_zero(search, batch, replace(found, filled=self.scored(batch, found.filled), bound=bound))


def _logarithmic(batch: Batch) -> Batch:
    return batch.with_(logarithmic=True, min_rates=np.maximum(batch.min_rates, something(batch)))
