"""Energy efficiency by Dinkelbach's iteration.

With the trial efficiency q as the cost of power, an allocation's value exceeds q times the circuit power exactly if
its efficiency exceeds q. The *excess* of the best value is convex and falling in q, and zero at the best efficiency.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from hetofdm.bounds.sharing.function import DualPoint
from hetofdm.fill.fill import fill, nothing
from hetofdm.fill.links import Filled
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch, relative_gap
from hetofdm.kernels.clock import out_of_time, seconds_left, within
from hetofdm.kernels.rows import quiet
from hetofdm.kernels.tolerances import ROUNDING
from hetofdm.kernels.tuning import OUTER
from hetofdm.objectives.base import Objective, Outcome, Refill, Search

if TYPE_CHECKING:
    from hetofdm.model.problem import BaseProblem


class Efficiency(Objective):
    argument = "circuit_power"

    def applies(self, problem: "BaseProblem") -> bool:
        return problem.circuit_power is not None

    def check(self, problem: "BaseProblem") -> None:
        if problem.minimizes_power.any():
            raise ValueError(
                "circuit_power asks for the most weighted rate a watt, but all weights are zero; give weights, "
                "or leave circuit_power out for the least power"
            )

    def unit(self, problem: "BaseProblem") -> str:
        return "bit/symbol/W" if problem.bandwidth is None else "bit/J"

    def of(self, terms: "BaseProblem | Batch", user_rate: Array, total_power: Array) -> Any:
        return (terms.weights * user_rate).sum(axis=-1) / (terms.circuit_power + total_power)

    def scale(self, problem: "BaseProblem", batch: Batch) -> None:
        batch.circuit_power = problem.circuit_power.ravel() * batch.watt
        batch.value_unit = batch.value_unit * batch.watt

    @quiet
    def filled(self, batch: Batch, refill: Refill, pair: Array) -> Filled:
        best = self.scored(batch, refill(batch, pair))
        rows = np.flatnonzero(best.feasible)
        for _ in range(OUTER.most_steps):
            if rows.size == 0:
                break
            part = batch[rows].with_(power_cost=best.value[rows])
            rows = best.keep_better(self.scored(part, refill(part, pair[rows])), rows)
        return best

    def _unconstrained(self, batch: Batch) -> Array:
        """About the best efficiency without minimum rates, as a first trial."""
        free = batch.smooth.with_(min_rates=0 * batch.min_rates, one_station=batch.sizes[1] == 1, constraints=())
        pair = (free.gain * free.weights[..., None, None]).reshape(len(free), -1, batch.sizes[2]).argmax(axis=1)
        return self.filled(free, fill, pair).value

    @quiet
    def solved(self, search: Search, batch: Batch) -> Outcome:
        bounds, rows, cost = _Bounds(batch), np.arange(len(batch)), self._unconstrained(batch)
        best = self.scored(batch, nothing(batch))
        iterations, overshot = np.zeros(len(batch), int), np.zeros(len(batch), bool)
        for step in range(OUTER.most_steps):
            part = batch[rows].with_(power_cost=cost, known=best.pair[rows] if step else None)
            # The first trial is far off, so it deserves no long search. Later ones leave time for the next.
            with within(OUTER.patience * seconds_left()):
                outcome = search(part, brief=step == 0)
            assert outcome.bound is not None
            iterations[rows] += outcome.iterations
            excess, before = bounds.add(rows, cost, outcome.bound), best.value[rows]
            best.keep_better(self.scored(part, outcome.filled), rows)
            best.keep_better(self.filled(part, fill, outcome.filled.pair), rows)

            ratio = best.value[rows]
            moved = (ratio > before * (1 + ROUNDING)) | (step == 0)
            beyond = ratio + 2 * excess / (bounds.circuit_power[rows] + best.power[rows].sum(axis=1))
            last = ~moved & ~overshot[rows] & (beyond < bounds.value[rows]) & (excess > 0) & (ratio > -np.inf)
            overshot[rows] |= last
            going = (moved | last) & (relative_gap(bounds.value[rows], ratio) > outcome.gap)
            rows, cost = rows[going], np.where(last, beyond, np.where(ratio > -np.inf, ratio, 0.0))[going]
            if rows.size == 0 or (step and out_of_time()):
                break
        return Outcome(best, iterations, bounds.value, outcome.gap)

    @quiet
    def dual_bound(self, minimize: Callable[[Batch], DualPoint], batch: Batch, tolerance: float) -> DualPoint:
        """The efficiency at which the dual optimum has no excess, by the secant method. Prices become multipliers."""
        bounds, users = _Bounds(batch), batch.sizes[0]
        rows, cost = np.arange(len(batch)), self._unconstrained(batch)
        last_cost, last_excess = np.full((2, len(batch)), np.nan)
        slope, best = bounds.circuit_power.copy(), None
        for _ in range(OUTER.most_steps):
            point = minimize(batch[rows].with_(power_cost=cost))
            excess = bounds.add(rows, cost, point.value)
            secant = (last_excess - excess) / (cost - last_cost)
            slope[rows] = np.fmax(secant, bounds.circuit_power[rows])
            step = np.where(np.isnan(secant), 0.2 * cost * np.sign(excess), excess / slope[rows])
            settled = (np.abs(excess) <= 2 * tolerance * cost * bounds.circuit_power[rows]) | (point.value == -np.inf)
            margins = point.prices - np.hstack([batch.weights[rows], cost[:, None] + np.zeros(batch.sizes[1])])
            point.prices = margins / slope[rows, None]
            point.prices[:, :users] += batch.weights[rows]
            point.converged &= settled
            if best is None:
                best = point
            else:
                point.evaluations += best.evaluations[rows]
                best[rows] = point
            going = ~settled
            rows, last_cost, last_excess = rows[going], cost[going], excess[going]
            cost = np.maximum(cost + step, cost / 10)[going]
            if rows.size == 0:
                break
        assert best is not None
        return best.with_(value=bounds.value)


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
