"""Any method under any constraints and objective."""

from collections import deque
from dataclasses import replace
from typing import Any

import numpy as np

from hetofdm.constraints.equal_rates import EqualRates
from hetofdm.fill.fill import fill, fill_is_best
from hetofdm.fill.links import Filled
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.clock import within
from hetofdm.methods.registry import Method
from hetofdm.objectives.base import Outcome
from hetofdm.objectives.rate_or_power import RateOrPower
from hetofdm.search.solvers import within_assignment


def best_fill(batch: Batch, pair: Array) -> Filled:
    """The best powers for an assignment. Where the fill cannot be sure of them, a search takes over."""
    filled = batch.objective.filled(batch, fill, pair)
    if not fill_is_best(batch):
        pairs = np.arange(np.prod(batch.sizes[:2])).reshape(*batch.sizes[:2], 1)
        own = batch.masked(pairs == pair[:, None, None]).with_(known=pair)
        filled.keep_better(batch.objective.solved(within_assignment, own).filled, np.arange(len(batch)))
    return filled


def run(method: Method, options: dict[str, Any], batch: Batch) -> Outcome:
    """A method with a bound searches the whole problem. The others choose an assignment for the thesis's problem."""

    def search(batch: Batch, brief: bool = False) -> Outcome:
        briefly = {"brief": brief} if method.bounded else {}
        return deque(method.run(batch, **options, **briefly), maxlen=1)[0]

    if method.bounded:
        with within((method.options | options).get("time_limit", np.inf) * len(batch)):
            return batch.objective.solved(search, batch)
    outcome = search(batch.plain)
    if batch.is_classic and batch.ceiling is None and not batch.with_quota and isinstance(batch.objective, RateOrPower):
        return outcome
    pair = np.where(outcome.filled.power > 0, outcome.filled.pair, -1)
    if not method.equal_rates:
        return replace(outcome, filled=best_fill(batch, pair))
    equal = with_equal_rates(batch, outcome.overhead)
    filled = best_fill(equal, pair) if batch.with_quota else batch.objective.filled(equal, fill, pair)
    return replace(outcome, filled=batch.objective.scored(equal, filled))


def with_equal_rates(batch: Batch, overhead: float = 0.0) -> Batch:
    """Chapter 4's problem, in which each user carries `overhead` nats more than count."""
    return batch.with_(
        equal_rates=True,
        constraints=batch.constraints if batch.equal_rates else (*batch.constraints, EqualRates()),
        min_rates=batch.min_rates + overhead * (batch.min_rates > 0),
        max_rates=None if batch.max_rates is None else batch.max_rates + overhead,
        overhead=overhead,
    )
