"""Rates in multiples of a step: a table of evenly spaced levels, or rounded afterwards if those are too many."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hetofdm.arrays import Array
from hetofdm.batch import Batch, quiet, sum_by
from hetofdm.methods.efficiency import with_ratio
from hetofdm.methods.outcome import Outcome
from hetofdm.power.links import Filled, Links
from hetofdm.power.quantize import quantize, steps_within
from hetofdm.rates import Levels

MOST_LEVELS = 400  # with more, rounding loses less than the usual gap of the continuous problem
RESERVES = (0.1, 0.3)  # of the power, held back on further attempts
HIGHEST_RATE = 500.0  # nats; a higher one would overflow


@quiet
def _useful_steps(batch: Batch, step: float) -> Array:
    """The most steps that each pair can carry and wants, (B, U, C, N)."""
    most = np.fmin(np.log1p(batch.gain * batch.power[:, None, :, None]), HIGHEST_RATE) * (batch.gain > 0)
    most = np.minimum(most, np.where(batch.weights > 0, np.inf, batch.min_rates)[..., None, None])
    return steps_within(most if batch.ceiling is None else np.minimum(most, batch.ceiling), step)


def has_few_levels(batch: Batch, step: float) -> Array:
    return _useful_steps(batch, step).max(axis=(1, 2, 3)) <= MOST_LEVELS


def on_steps(batch: Batch, step: float) -> Batch:
    steps = _useful_steps(batch, step)
    rates = np.arange(1, max(steps.max(), 1) + 1) * step
    return replace(batch, rates=Levels(rates, np.expm1(np.minimum(rates, HIGHEST_RATE))), ceiling=steps * step)


def with_reserves(
    solve: Callable[[Batch], Outcome], batch: Batch, outcome: Outcome, refill: Callable[[Batch, Array], Filled]
) -> Outcome:
    """Steps cost power, which a station without RA users may not have to spare.

    Those realisations get another assignment with some power held back, and at last the one for the least power.
    """
    filled = outcome.filled
    for reserve in (*RESERVES, None):
        if (rows := np.flatnonzero(np.isfinite(filled.shortfall) & ~filled.feasible)).size == 0:
            break
        part = batch[rows]
        cautious = replace(part, circuit_power=None)
        if reserve is None:
            cautious = replace(cautious, weights=0 * part.weights, power_cost=np.ones(rows.size))
        else:
            cautious = replace(cautious, power=part.power * (1 - reserve))
        filled.keep_better(refill(part, solve(cautious).filled.pair), rows)
    return outcome


def quantized(batch: Batch, continuous: Filled, step: float) -> Filled:
    """Algorithm 15 on a continuous fill. For the best efficiency, it must not spend more than that did."""
    links = Links.of(batch, continuous.pair)
    if batch.circuit_power is None:
        return quantize(links, continuous, step, links.power)
    spent = sum_by(links.station, continuous.power, batch.sizes[1])
    return with_ratio(batch, quantize(links, continuous, step, spent))
