"""Any method under any constraints and objective."""

from collections import deque
from dataclasses import replace
from typing import Any

import numpy as np

from hetofdm.constraints.equal_rates import EqualRates
from hetofdm.fill.fill import fill, fill_is_best
from hetofdm.fill.links import Filled, link_use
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
    if not fill_is_best(batch) and (rows := np.flatnonzero(_needs_search(batch, pair))).size:
        pairs = np.arange(np.prod(batch.sizes[:2])).reshape(*batch.sizes[:2], 1)
        own = batch[rows].masked(pairs == pair[rows, None, None]).with_(known=pair[rows])
        filled.keep_better(batch.objective.solved(within_assignment, own).filled, rows)
    return filled


def _needs_search(batch: Batch, pair: Array) -> Array:
    """A quota leaves nothing to choose where the whole assignment keeps it."""
    without_quotas = batch.with_(constraints=tuple(each for each in batch.constraints if not each.has_quota))
    used = link_use(batch, pair)
    return np.asarray((used * ~batch.allowed_links(used)).any(axis=(1, 2)) | (not fill_is_best(without_quotas)))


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
