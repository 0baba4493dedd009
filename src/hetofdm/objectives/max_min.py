"""Max-min fairness: the least rate over weight among the RA users.

A *target* for it is a set of minimum rates. So the search asks for the least power at a target just above the best
value known. An allocation raises that value, and a proof that there is none is a bound.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from hetofdm.fill.cover import dealt
from hetofdm.fill.fill import fill
from hetofdm.fill.links import Filled
from hetofdm.kernels.arrays import LN2, Array
from hetofdm.kernels.batch import Batch, relative_gap
from hetofdm.kernels.clock import out_of_time, seconds_left, within
from hetofdm.kernels.rows import quiet
from hetofdm.kernels.tolerances import POWER_TOLERANCE, SAFETY
from hetofdm.kernels.tuning import OUTER
from hetofdm.objectives.base import DEFAULT_GAP, Outcome, Refill, Search, reach
from hetofdm.objectives.fairness import Fairness, something

if TYPE_CHECKING:
    from hetofdm.model.problem import BaseProblem


class MaxMin(Fairness):
    name = "max-min"

    @quiet
    def of(self, terms: "BaseProblem | Batch", user_rate: Array, total_power: Array) -> Any:
        return np.where(terms.weights > 0, user_rate / terms.weights, np.inf).min(axis=-1)

    def scale(self, problem: "BaseProblem", batch: Batch) -> None:
        batch.value_unit = batch.rate_unit / LN2 / problem.weights.max(axis=-1).ravel()

    def filled(self, batch: Batch, refill: Refill, pair: Array) -> Filled:
        """Close in on the highest target that the assignment meets, with several trials at a time."""
        best = self.scored(batch, refill(batch.for_least_power, pair))
        high, sections = self.of(batch, reach(batch, pair), best.value), OUTER.sections
        accuracy = DEFAULT_GAP if batch.rates.discrete else POWER_TOLERANCE
        for _ in range(OUTER.most_steps):
            if (rows := np.flatnonzero(best.feasible & (high > best.value * (1 + accuracy)))).size == 0:
                break
            targets = np.linspace(high[rows], best.value[rows], sections, endpoint=False, axis=1)
            each = rows.repeat(sections)
            trials = self.scored(batch[each], refill(_at(batch[each], targets.ravel()), pair[each]))
            best.keep_better(trials, each)
            missed = np.where(trials.feasible.reshape(targets.shape), np.inf, targets).min(axis=1)
            high[rows] = np.minimum(high[rows], missed)
        return best

    @quiet
    def solved(self, search: Search, batch: Batch) -> Outcome:
        best = self.filled(batch, fill, dealt(batch))
        bound = self.of(batch, reach(batch), best.value) * (1 + SAFETY)
        lowest = self.of(batch, something(batch), best.value)
        iterations, gap, enough = np.zeros(len(batch), int), DEFAULT_GAP, DEFAULT_GAP
        # First without branching, which gives a bound soon. `margin` is how far a target lies above the best value.
        for brief in (True, False):
            aim = gap if brief else enough
            margin, rows = np.full(len(batch), aim), np.arange(len(batch))
            for step in range(OUTER.most_steps):
                target = np.maximum(best.value / (1 - 0.99 * np.minimum(margin, 0.5)), lowest)
                rows = rows[((relative_gap(bound, best.value) > aim) & (target < bound) & (margin < 1))[rows]]
                if rows.size == 0 or (out_of_time() and (step or not brief)):
                    break
                with within(seconds_left() / 2):
                    found = search(_at(batch[rows], target[rows]).with_(known=best.pair[rows]), brief)
                iterations[rows] += found.iterations
                gap, enough, before = found.gap, found.enough, best.value[rows]
                aim = gap if brief else enough
                best.keep_better(self.scored(batch[rows], found.filled), rows)
                best.keep_better(self.filled(batch[rows], fill, found.filled.pair), rows)
                proven = rows[found.bound == -np.inf]
                bound[proven] = np.where(target > lowest, target, 0.0)[proven]
                moved = best.value[rows] > np.maximum(before, 0.0)
                margin[rows] = np.where(moved, aim, np.where(before > 0, OUTER.growth * margin[rows], 1.0))
        return self.or_zero(search, batch, Outcome(best, iterations, bound, gap, enough))


def _at(batch: Batch, target: Array) -> Batch:
    return batch.for_least_power.with_(min_rates=np.maximum(batch.min_rates, batch.weights * target[:, None]))
