"""All subcarriers of one user carry the same rate (Chapter 4).

A mode names a range for that rate. The bound lets the rates differ within the range, so it gets tighter as ranges
are divided, and is exact for a single level of a table.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.bounds.counts.modes import with_idle_modes
from hetofdm.constraints.base import Constraint, Use
from hetofdm.fill.links import Candidates
from hetofdm.kernels.arrays import Array, true_or_false
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rates import Levels, steps_within, whole_steps
from hetofdm.kernels.rows import largest_by
from hetofdm.kernels.tolerances import ROUNDING
from hetofdm.kernels.tuning import MODES

if TYPE_CHECKING:
    from hetofdm.model.problem import BaseProblem


class EqualRates(Constraint):
    argument, rule = "equal_rates", "equal-rates"

    def checked(self, value: Any) -> bool:
        return true_or_false(self.argument, value)

    def applies(self, problem: "BaseProblem") -> bool:
        return problem.equal_rates

    def broken(self, problem: "BaseProblem", use: Use, tolerance: float) -> Array:
        total, count = (use.total(values, use.user, problem.n_users) for values in (use.rate, use.rate > 0))
        mean = np.take_along_axis(total / np.maximum(count, 1), use.user, axis=-1)
        return np.asarray(((use.rate > 0) & (np.abs(use.rate - mean) > (tolerance + ROUNDING) * mean)).any(axis=-1))

    def scale(self, problem: "BaseProblem", batch: Batch) -> None:
        batch.equal_rates = True

    def first_modes(self, core: Core, use: Array) -> Core:
        return with_idle_modes(core)

    def refined(self, core: Core) -> Core:
        modes, rates = core.modes, core.batch.rates
        low, high = _level_ranges(core, rates) if isinstance(rates, Levels) else _rate_ranges(core)
        untouched = np.isinf(modes.high) | (modes.share > MODES.in_use)
        wide = untouched & (modes.most > 1) & (modes.high > modes.low * (1 + MODES.narrowest_range))
        low, high = (np.where(wide[:, None], new, old[:, None]) for new, old in ((low, modes.low), (high, modes.high)))
        exists = low <= high if rates.discrete else low < high
        parent, part = np.nonzero(np.where(wide[:, None], exists, np.arange(low.shape[1]) == 0))
        low, high = low[parent, part], high[parent, part]
        mean_rate = np.clip(modes.mean_rate[parent], low, high)
        share = (modes.share / np.bincount(parent))[parent]
        return core.with_modes(parent, low=low, high=high, mean_rate=mean_rate, share=share)

    def narrowed(self, core: Core) -> Core:
        """The count times the rate must reach R, and some optimum has no subcarrier or level to spare beyond Q."""
        modes, options, rates, utility = core.modes, core.options, core.batch.rates, core.utility
        serves = modes.most > 0
        low = np.maximum(modes.low, np.where(serves, rates.at_least(utility.least / modes.most), 0.0))
        high = np.fmin(modes.high, rates.at_least(utility.most / modes.fewest))
        high = np.minimum(high, np.maximum(largest_by(options.mode, options.most, len(modes)), 0.0))
        enough = (whole_steps if rates.discrete else steps_within)(utility.most, low)
        most = np.fmin(modes.most, enough).astype(np.intp)
        least, top = np.maximum(options.least, low[options.mode]), np.minimum(options.most, high[options.mode])
        return core.with_(
            modes=modes.with_(low=low, high=high, most=most), options=options.with_(least=least, most=top)
        )

    def fill_is_best(self, batch: Batch) -> bool:
        """A user may do better without its weakest subcarriers, which only the fill for a table considers."""
        return batch.rates.discrete

    def alike(self, candidates: Candidates) -> Array:
        return candidates.rate


def _level_ranges(core: Core, table: Levels) -> tuple[Array, Array]:
    """For each mode: the levels near its mean rate one by one, and those below and above them as a range each."""
    modes = core.modes
    first, last = np.maximum(table.index(modes.low), 1), table.index(np.minimum(modes.high, table.top))
    near = np.clip(table.index(modes.mean_rate), first, last)[:, None] + np.arange(-MODES.levels, MODES.levels + 2)
    edges = np.column_stack([first, np.clip(near, first[:, None], last[:, None] + 1), last + 1])
    rates = np.append(table.rates, np.inf)
    return rates[edges[:, :-1]], rates[edges[:, 1:] - 1]


def _rate_ranges(core: Core) -> tuple[Array, Array]:
    """For each mode: narrow ranges around its mean rate, and the rest below and above them."""
    modes = core.modes
    mean = np.clip(modes.mean_rate, modes.low, modes.high)
    width = np.minimum(MODES.first_range * np.minimum(mean, 1.0), (modes.high - modes.low) / MODES.ranges)
    near = mean[:, None] + width[:, None] * (np.arange(MODES.ranges + 1) - MODES.ranges / 2)
    edges = np.column_stack([modes.low, np.clip(near, modes.low[:, None], modes.high[:, None]), modes.high])
    return edges[:, :-1], edges[:, 1:]
