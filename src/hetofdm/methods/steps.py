"""Rates in multiples of a step: a table of evenly spaced levels, or rounded afterwards if those are too many."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from hetofdm.fill.fill import fill
from hetofdm.fill.links import Filled, Links, filled_with, link_use
from hetofdm.fill.pouring import power_for
from hetofdm.fill.quantize import quantize
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch, relative_gap
from hetofdm.kernels.rates import Levels, step_levels, steps_within, whole_steps
from hetofdm.kernels.rows import quiet, sum_by
from hetofdm.kernels.tolerances import SAFETY
from hetofdm.kernels.tuning import LOADING
from hetofdm.objectives.base import Outcome
from hetofdm.objectives.fairness import Fairness
from hetofdm.objectives.rate_or_power import RateOrPower

HIGHEST_RATE = 500.0  # nats; a higher one would overflow

Solve = Callable[[Batch], Outcome]


@quiet
def useful_steps(batch: Batch, step: float) -> Array:
    """The most steps that each pair can carry and wants, (B, U, C, N)."""
    queue = None if batch.max_rates is None else whole_steps(batch.max_rates, step) * step
    whole = batch.with_(min_rates=whole_steps(batch.min_rates, step) * step, max_rates=queue)
    return steps_within(np.minimum(whole.most_rates, HIGHEST_RATE), step)


def has_few_levels(batch: Batch, step: float) -> Array:
    return np.asarray(useful_steps(batch, step).max(axis=(1, 2, 3)) <= LOADING.most_levels)


def _on_steps(batch: Batch, step: float) -> Batch:
    ceiling = useful_steps(batch, step) * step
    rates = step_levels(step, ceiling.max())
    assert rates is not None
    levels = Levels(rates, np.expm1(np.minimum(rates, HIGHEST_RATE)))
    return batch.with_(rates=levels, ceiling=ceiling)


def _with_reserves(solve: Solve, batch: Batch, outcome: Outcome, refill: Callable[[Batch, Array], Filled]) -> Outcome:
    """Steps cost power, which a station without RA users may not have to spare.

    Those realisations get another assignment with some power held back, and at last the one for the least power.
    """
    filled, hopeless = outcome.filled, outcome.bound is not None and outcome.bound == -np.inf
    for reserve in (*LOADING.reserves, None):
        if (rows := np.flatnonzero(~(filled.feasible | hopeless))).size == 0:
            break
        part = batch[rows]
        cautious = part.for_least_power if reserve is None else part.with_(power=part.power * (1 - reserve))
        filled.keep_better(refill(part, solve(cautious.with_(objective=RateOrPower())).filled.pair), rows)
    return outcome


def _rounded(batch: Batch, pair: Array, step: float) -> Filled:
    """Whole steps near the continuous fill: by Algorithm 15 where that applies, and else by rounding down."""
    links, objective = Links.of(batch, pair), batch.objective
    if batch.is_classic and not isinstance(objective, Fairness):
        continuous = objective.filled(batch, fill, pair)
        # For the best efficiency, it must not spend more than the continuous fill did.
        spent = links.power if batch.circuit_power is None else sum_by(links.station, continuous.power, batch.sizes[1])
        return objective.scored(batch, quantize(links, continuous, step, spent))
    spare = batch.min_rates + step * link_use(batch, pair).sum(axis=2) * (batch.min_rates > 0)
    queue = None if batch.max_rates is None else np.maximum(batch.max_rates, spare)
    rate = steps_within(objective.filled(batch.with_(min_rates=spare, max_rates=queue), fill, pair).rate, step) * step
    return objective.scored(batch, filled_with(links, rate, power_for(rate, links.gain)))


def _within_power_found(solve: Solve, batch: Batch, outcome: Outcome, step: float) -> Outcome:
    """The least power is at most that of a known allocation, which may leave few enough levels to solve for."""
    assert outcome.bound is not None
    best = outcome.filled
    limited = batch.with_(power=np.minimum(batch.power, -best.value[:, None] * (1 + SAFETY)))
    wanted = best.feasible & ~batch.weights.any(axis=1) & (relative_gap(outcome.bound, best.value) > outcome.gap)
    if (rows := np.flatnonzero(wanted & has_few_levels(limited, step))).size:
        solved = solve(_on_steps(limited[rows], step))
        assert solved.bound is not None
        best.keep_better(solved.filled, rows)
        outcome.bound[rows] = np.minimum(outcome.bound[rows], np.maximum(solved.bound, best.value[rows]))
    return outcome


def run_in_steps(solve: Solve, bounded: bool, step: float, batch: Batch) -> Outcome:
    """All rates become multiples of `step` nats. Either all realisations have few levels, or none has."""
    # Discrete rates meet a minimum only at the next step, which also tightens the bound.
    whole = whole_steps(batch.min_rates, step) * step
    batch = batch.with_(min_rates=whole if batch.max_rates is None else np.minimum(whole, batch.max_rates))
    rounded = partial(_rounded, step=step)
    if not has_few_levels(batch, step).all():
        outcome = solve(batch)
        pair = np.where(outcome.filled.power > 0, outcome.filled.pair, -1) if bounded else outcome.filled.pair
        outcome = _with_reserves(solve, batch, replace(outcome, filled=rounded(batch, pair)), rounded)
        return _within_power_found(solve, batch, outcome, step) if bounded else outcome
    stepped = _on_steps(batch, step)
    outcome = solve(stepped)
    if bounded:
        return outcome
    return _with_reserves(solve, stepped, outcome, lambda part, pair: part.objective.filled(part, fill, pair))
