"""Rates in multiples of a step: a table of evenly spaced levels, or rounded afterwards if those are too many."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hetofdm.fill.fill import quick_fill
from hetofdm.fill.links import Filled, Links
from hetofdm.fill.quantize import quantize, steps_within, whole_steps
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch, relative_gap
from hetofdm.kernels.rates import Levels
from hetofdm.kernels.rows import quiet, sum_by
from hetofdm.methods.efficiency import with_ratio
from hetofdm.methods.outcome import Outcome
from hetofdm.methods.radios import filled_for_objective

MOST_LEVELS = 400  # with more, rounding loses less than the usual gap of the continuous problem
RESERVES = (0.1, 0.3)  # of the power, held back on further attempts
HIGHEST_RATE = 500.0  # nats; a higher one would overflow


@quiet
def _useful_steps(batch: Batch, step: float) -> Array:
    """The most steps that each pair can carry and wants, (B, U, C, N)."""
    most = np.fmin(np.log1p(batch.gain * batch.power[:, None, :, None]), HIGHEST_RATE) * (batch.gain > 0)
    enough = np.where(batch.weights > 0, np.inf, whole_steps(batch.min_rates, step) * step)
    most = np.minimum(most, enough[..., None, None])
    return steps_within(most if batch.ceiling is None else np.minimum(most, batch.ceiling), step)


def has_few_levels(batch: Batch, step: float) -> Array:
    return _useful_steps(batch, step).max(axis=(1, 2, 3)) <= MOST_LEVELS


def _on_steps(batch: Batch, step: float) -> Batch:
    steps = _useful_steps(batch, step)
    rates = np.arange(1, max(steps.max(), 1) + 1) * step
    return replace(batch, rates=Levels(rates, np.expm1(np.minimum(rates, HIGHEST_RATE))), ceiling=steps * step)


def _with_reserves(
    solve: Callable[[Batch], Outcome], batch: Batch, outcome: Outcome, refill: Callable[[Batch, Array], Filled]
) -> Outcome:
    """Steps cost power, which a station without RA users may not have to spare.

    Those realisations get another assignment with some power held back, and at last the one for the least power.
    """
    filled, hopeless = outcome.filled, outcome.bound is not None and outcome.bound == -np.inf
    for reserve in (*RESERVES, None):
        if (rows := np.flatnonzero(~(filled.feasible | hopeless))).size == 0:
            break
        part = batch[rows]
        cautious = replace(part, circuit_power=None)
        if reserve is None:
            cautious = replace(cautious, weights=0 * part.weights, power_cost=np.ones(rows.size))
        else:
            cautious = replace(cautious, power=part.power * (1 - reserve))
        filled.keep_better(refill(part, solve(cautious).filled.pair), rows)
    return outcome


def _quantized(batch: Batch, continuous: Filled, step: float) -> Filled:
    """Algorithm 15 on a continuous fill. For the best efficiency, it must not spend more than that did."""
    links = Links.of(batch, continuous.pair)
    if batch.circuit_power is None:
        return quantize(links, continuous, step, links.power)
    spent = sum_by(links.station, continuous.power, batch.sizes[1])
    return with_ratio(batch, quantize(links, continuous, step, spent))


def _within_power_found(solve: Callable[[Batch], Outcome], batch: Batch, outcome: Outcome, step: float) -> Outcome:
    """The least power is at most that of a known allocation, which may leave few enough levels to solve for."""
    assert outcome.bound is not None
    best = outcome.filled
    limited = replace(batch, power=np.minimum(batch.power, -best.value[:, None] * (1 + 1e-9)))
    wanted = best.feasible & ~batch.weights.any(axis=1) & (relative_gap(outcome.bound, best.value) > outcome.gap)
    if (rows := np.flatnonzero(wanted & has_few_levels(limited, step))).size:
        solved = solve(_on_steps(limited[rows], step))
        assert solved.bound is not None
        best.keep_better(solved.filled, rows)
        outcome.bound[rows] = np.minimum(outcome.bound[rows], np.maximum(solved.bound, best.value[rows]))
    return outcome


def run_in_steps(solve: Callable[[Batch], Outcome], bounded: bool, step: float, batch: Batch) -> Outcome:
    """All rates become multiples of `step` nats. Either all realisations have few levels, or none has."""
    # Discrete rates meet a minimum only at the next step, which also tightens the bound.
    batch = replace(batch, min_rates=whole_steps(batch.min_rates, step) * step)

    def rounded(part: Batch, pair: Array) -> Filled:
        return _quantized(part, filled_for_objective(part, quick_fill, pair), step)

    if not has_few_levels(batch, step).all():
        outcome = solve(batch)
        outcome = _with_reserves(
            solve, batch, replace(outcome, filled=_quantized(batch, outcome.filled, step)), rounded
        )
        return _within_power_found(solve, batch, outcome, step) if bounded else outcome
    stepped = _on_steps(batch, step)
    outcome = solve(stepped)
    if not batch.one_station:  # the quick fill divides each minimum rate among the stations, and rounding may do better
        outcome.filled.keep_better(rounded(batch, outcome.filled.pair), np.arange(len(batch)))
    if bounded:
        return outcome
    return _with_reserves(solve, stepped, outcome, lambda part, pair: filled_for_objective(part, quick_fill, pair))
