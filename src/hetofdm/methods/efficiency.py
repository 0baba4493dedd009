"""Energy efficiency by Dinkelbach's iteration.

With the trial efficiency q as the cost of power, an allocation's value exceeds q times the circuit power exactly if
its efficiency exceeds q. The *excess* of the best value is convex and falling in q, and zero at the best efficiency.
"""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hetofdm.bounds.sharing.function import Bound
from hetofdm.fill.fill import fill
from hetofdm.fill.links import Filled
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch, relative_gap
from hetofdm.kernels.rows import quiet
from hetofdm.methods.outcome import Outcome

MOST_STEPS = 50
PROGRESS = 1 + 1e-12


def _total_power(batch: Batch, filled: Filled) -> Array:
    assert batch.circuit_power is not None
    return batch.circuit_power + filled.power.sum(axis=1)


def with_ratio(batch: Batch, filled: Filled) -> Filled:
    """A fill at the batch's cost of power, with its efficiency for a value."""
    ratio = (filled.value + batch.power_cost * filled.power.sum(axis=1)) / _total_power(batch, filled)
    return replace(filled, value=np.where(filled.feasible, ratio, -np.inf))


@quiet
def efficient_fill(batch: Batch, refill: Callable[[Batch, Array], Filled], pair: Array) -> Filled:
    """The most efficient powers that `refill` gives for the assignment `pair`."""
    best = with_ratio(batch, refill(batch, pair))
    rows = np.flatnonzero(best.feasible)
    for _ in range(MOST_STEPS):
        if rows.size == 0:
            break
        part = replace(batch[rows], power_cost=best.value[rows])
        rows = best.keep_better(with_ratio(part, refill(part, pair[rows])), rows)
    return best


def _unconstrained(batch: Batch) -> Array:
    """About the best efficiency without minimum rates, as a first trial."""
    free = replace(batch.smooth, min_rates=np.zeros(batch.min_rates.shape), one_station=batch.sizes[1] == 1)
    pair = (free.gain * free.weights[..., None, None]).reshape(len(free), -1, batch.sizes[2]).argmax(axis=1)
    return efficient_fill(free, fill, pair).value


class _Bounds:
    """What the excesses seen so far say of the best efficiency."""

    def __init__(self, batch: Batch) -> None:
        assert batch.circuit_power is not None
        self.circuit_power = batch.circuit_power
        self.value = np.full(len(batch), np.inf)
        self.below, self.below_excess = np.zeros(len(batch)), np.full(len(batch), np.inf)

    def add(self, rows: Array, cost: Array, bound: Array) -> Array:
        """Take in a `bound` on the value at this `cost` of power. Returns the excess."""
        excess = bound - cost * self.circuit_power[rows]
        below, below_excess = self.below[rows], self.below_excess[rows]
        # The excess falls at least as fast as the circuit power, and between two trials it lies under their chord.
        chord = np.fmin(cost, cost + (cost - below) * excess / (below_excess - excess))
        upper = np.where(excess >= 0, cost + excess / self.circuit_power[rows], np.where(below < cost, chord, cost))
        self.value[rows] = np.minimum(self.value[rows], np.where(bound == -np.inf, -np.inf, upper))
        self.below[rows], self.below_excess[rows] = np.where(excess > 0, [cost, excess], [below, below_excess])
        return excess


@quiet
def most_efficient(
    run: Callable[[Batch, float], Outcome], batch: Batch, refill: Callable[[Batch, Array], Filled]
) -> Outcome:
    """Efficiencies for values, by a method with a bound. `run` also takes the seconds spent on each realisation."""
    started, bounds = time.monotonic(), _Bounds(batch)
    rows, cost = np.arange(len(batch)), _unconstrained(batch)
    best = fill(batch, np.full((len(batch), batch.sizes[2]), -1))
    best.value[best.feasible] = 0.0
    iterations, overshot = np.zeros(len(batch), int), np.zeros(len(batch), bool)
    for step in range(MOST_STEPS):
        part = replace(batch[rows], power_cost=cost, known=best.pair[rows] if step else None)
        # The first trial is far off, and the last only serves the bound, so neither deserves a long search.
        brief = step == 0 or overshot[rows].all()
        outcome = run(part, np.inf if brief else (time.monotonic() - started) / len(batch))
        assert outcome.bound is not None
        iterations[rows] += outcome.iterations
        excess, before = bounds.add(rows, cost, outcome.bound), best.value[rows]
        best.keep_better(with_ratio(part, outcome.filled), rows)
        best.keep_better(efficient_fill(part, refill, outcome.filled.pair), rows)

        ratio = best.value[rows]
        moved = (ratio > before * PROGRESS) | (step == 0)
        beyond = ratio + 2 * excess / _total_power(part, best[rows])
        last = ~moved & ~overshot[rows] & (beyond < bounds.value[rows]) & (excess > 0) & (ratio > -np.inf)
        overshot[rows] |= last
        going = (moved | last) & (relative_gap(bounds.value[rows], ratio) > outcome.gap)
        rows, cost = rows[going], np.where(last, beyond, np.where(ratio > -np.inf, ratio, 0.0))[going]
        if rows.size == 0:
            break
    return Outcome(best, iterations, bounds.value, outcome.gap)


@quiet
def efficiency_bound(minimize: Callable[[Batch], Bound], batch: Batch, tolerance: float) -> Bound:
    """The efficiency at which the dual optimum has no excess, by the secant method. Prices become multipliers."""
    bounds, users = _Bounds(batch), batch.sizes[0]
    rows, cost = np.arange(len(batch)), _unconstrained(batch)
    last_cost, last_excess = np.full((2, len(batch)), np.nan)
    slope, best = bounds.circuit_power.copy(), None
    for _ in range(MOST_STEPS):
        bound = minimize(replace(batch[rows], power_cost=cost))
        excess = bounds.add(rows, cost, bound.value)
        secant = (last_excess - excess) / (cost - last_cost)
        slope[rows] = np.fmax(secant, bounds.circuit_power[rows])
        step = np.where(np.isnan(secant), -0.2 * cost * (excess < 0) + 0.2 * cost * (excess > 0), excess / slope[rows])
        settled = (np.abs(excess) <= 2 * tolerance * cost * bounds.circuit_power[rows]) | (bound.value == -np.inf)
        margins = bound.prices - np.hstack([batch.weights[rows], cost[:, None] + np.zeros(batch.sizes[1])])
        bound.prices = margins / slope[rows, None]
        bound.prices[:, :users] += batch.weights[rows]
        bound.converged &= settled
        if best is None:
            best = bound
        else:
            bound.evaluations += best.evaluations[rows]
            best[rows] = bound
        going = ~settled
        rows, last_cost, last_excess = rows[going], cost[going], excess[going]
        cost = np.maximum(cost + step, cost / 10)[going]
        if rows.size == 0:
            break
    assert best is not None
    return replace(best, value=bounds.value)
