"""Any method under caps, discrete rates and energy efficiency."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from hetofdm.arrays import Array
from hetofdm.batch import Batch
from hetofdm.methods.discrete import has_few_levels, on_steps, quantized, with_reserves
from hetofdm.methods.efficiency import efficient_fill, most_efficient
from hetofdm.methods.outcome import Outcome
from hetofdm.methods.registry import Method
from hetofdm.power.equal_rate import fill_equal_capped
from hetofdm.power.fill import best_fill, fill
from hetofdm.power.links import Filled, Links
from hetofdm.power.quantize import whole_steps


def filled_for_objective(batch: Batch, refill: Callable[[Batch, Array], Filled], pair: Array) -> Filled:
    return refill(batch, pair) if batch.circuit_power is None else efficient_fill(batch, refill, pair)


def _run(method: Method, options: dict[str, Any], batch: Batch, seconds_spent: float = 0.0) -> Outcome:
    if "time_limit" in method.options:
        limit = options.get("time_limit", method.options["time_limit"])
        options = options | {"time_limit": limit - seconds_spent if seconds_spent < limit else 0.0}
    return deque(method.run(batch, **options), maxlen=1)[0]


def _solve(method: Method, options: dict[str, Any], batch: Batch) -> Outcome:
    run = partial(_run, method, options)
    if method.bounded:
        return run(batch) if batch.circuit_power is None else most_efficient(run, batch, fill)
    outcome = run(batch.plain)
    if batch.ceiling is None and batch.circuit_power is None:
        return outcome

    def equal_rates(part: Batch, pair: Array) -> Filled:
        return fill_equal_capped(Links.of(part, pair), outcome.overhead)

    pair = np.where(outcome.filled.power > 0, outcome.filled.pair, -1)
    return replace(outcome, filled=filled_for_objective(batch, best_fill if method.takes_levels else equal_rates, pair))


def run_on_radio(method: Method, options: dict[str, Any], batch: Batch, step: float | None) -> Outcome:
    """With a `step`, all rates are multiples of that many nats."""
    solve = partial(_solve, method, options)
    if step is None:
        return solve(batch)
    # Discrete rates meet a minimum only at the next step, which also tightens the bound.
    batch = replace(batch, min_rates=whole_steps(batch.min_rates, step) * step)

    def refill(part: Batch, pair: Array) -> Filled:
        return filled_for_objective(part, best_fill, pair)

    coarse, outcomes = has_few_levels(batch, step), []
    if coarse.any():
        stepped = on_steps(batch[coarse], step)
        outcome = solve(stepped)
        outcomes.append(outcome if method.bounded else with_reserves(solve, stepped, outcome, refill))
    if not coarse.all():
        outcome = solve(fine := batch[~coarse])
        outcome = replace(outcome, filled=quantized(fine, outcome.filled, step))
        outcomes.append(
            with_reserves(solve, fine, outcome, lambda part, pair: quantized(part, refill(part, pair), step))
        )
    if len(outcomes) == 1:
        return outcomes[0]
    (first, second), place = outcomes, np.argsort(np.argsort(~coarse, kind="stable"))
    return replace(
        first,
        filled=first.filled.joined(second.filled)[place],
        iterations=np.concatenate([first.iterations, second.iterations])[place],
        bound=None
        if first.bound is None or second.bound is None
        else np.concatenate([first.bound, second.bound])[place],
    )
