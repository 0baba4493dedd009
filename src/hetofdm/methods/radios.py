"""Any method under caps, a table and energy efficiency."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from hetofdm.fill.fill import fill, quick_fill
from hetofdm.fill.links import Filled, Links
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.methods.efficiency import efficient_fill, most_efficient
from hetofdm.methods.outcome import Outcome
from hetofdm.methods.registry import Method
from hetofdm.thesis.equal_rate import fill_equal_capped


def filled_for_objective(batch: Batch, refill: Callable[[Batch, Array], Filled], pair: Array) -> Filled:
    return refill(batch, pair) if batch.circuit_power is None else efficient_fill(batch, refill, pair)


def _run(method: Method, options: dict[str, Any], batch: Batch, seconds_spent: float = 0.0) -> Outcome:
    if "time_limit" in method.options:
        limit = options.get("time_limit", method.options["time_limit"])
        options = options | {"time_limit": limit - seconds_spent if seconds_spent < limit else 0.0}
    return deque(method.run(batch, **options), maxlen=1)[0]


def run_on_radio(method: Method, options: dict[str, Any], batch: Batch, quick: bool = False) -> Outcome:
    run = partial(_run, method, options)
    if method.bounded:
        return run(batch) if batch.circuit_power is None else most_efficient(run, batch, quick_fill)
    outcome = run(batch.plain)
    if batch.ceiling is None and batch.circuit_power is None:
        return outcome

    def equal_rates(part: Batch, pair: Array) -> Filled:
        return fill_equal_capped(Links.of(part, pair), outcome.overhead)

    refill = partial(fill, quick=quick) if method.takes_levels else equal_rates
    pair = np.where(outcome.filled.power > 0, outcome.filled.pair, -1)
    return replace(outcome, filled=filled_for_objective(batch, refill, pair))
