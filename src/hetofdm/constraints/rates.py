"""Each user's minimum rate R and its queue Q. They are the ends of its utility, which the bound prices with t."""

from typing import TYPE_CHECKING, Any

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.bounds.counts.modes import with_idle_modes
from hetofdm.constraints.base import Constraint, Use, by_user
from hetofdm.kernels.arrays import LN2, Array, non_negative, reject
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import largest_by
from hetofdm.kernels.tolerances import ROUNDING, SAFETY

if TYPE_CHECKING:
    from hetofdm.model.problem import BaseProblem


class MinRates(Constraint):
    argument, axes, rule = "min_rates", ("users",), "min-rate"

    def checked(self, value: Any) -> Array:
        return non_negative(self.argument, value)

    def broken(self, problem: "BaseProblem", use: Use, tolerance: float) -> Array:
        carried = use.total(use.rate, use.user, problem.n_users)
        return np.asarray((carried < problem.min_rates * (1 - tolerance)).any(axis=-1))

    def scale(self, problem: "BaseProblem", batch: Batch) -> None:
        batch.min_rates = by_user(problem, problem.min_rates) / batch.rate_unit * LN2

    def narrowed(self, core: Core) -> Core:
        """A mode needs enough subcarriers for R, and each of them must carry what the others cannot."""
        modes, options, need = core.modes, core.options, core.utility.least
        if core.batch.ceiling is None:
            top = np.maximum(largest_by(options.mode, options.most, len(modes)), 0.0)
            fewest, others = np.ceil(need / top * (1 - SAFETY)), (modes.most - 1) * top
        else:  # caps make subcarriers unequal at any power, so it pays to add up the best
            reach = np.sort(np.maximum(core.by_subcarrier(options.most), 0.0), axis=1)[:, ::-1].cumsum(axis=1)
            fewest = (reach < need[:, None] * (1 - SAFETY)).sum(axis=1) + 1
            others = reach[np.arange(len(modes)), np.maximum(modes.most - 2, 0)]
        left = need - np.where(modes.most > 1, others * (1 + ROUNDING), 0.0)
        least = np.maximum(options.least, core.batch.rates.at_least(left)[options.mode])
        fewest = np.clip(np.where(need > 0, fewest, 0), modes.fewest, np.maximum(modes.most + 1, modes.fewest))
        return core.with_(modes=modes.with_(fewest=fewest.astype(np.intp)), options=options.with_(least=least))


class MaxRates(Constraint):
    """Carrying more than a queue is allowed, since a table may have to. So it has no rule in the audit."""

    argument, axes = "max_rates", ("users",)

    def check(self, problem: "BaseProblem") -> None:
        rule = "that is below the user's min_rates, so the minimum could never be met"
        reject("max_rates", problem.max_rates, problem.max_rates < problem.min_rates, rule)

    def counted(self, problem: "BaseProblem", user_rate: Array) -> Array:
        return np.asarray(np.minimum(user_rate, problem.max_rates))

    def scale(self, problem: "BaseProblem", batch: Batch) -> None:
        batch.max_rates = by_user(problem, problem.max_rates) / batch.rate_unit * LN2
        batch.gain *= (batch.max_rates > 0)[..., None, None]

    def first_modes(self, core: Core, use: Array) -> Core:
        return with_idle_modes(core)
