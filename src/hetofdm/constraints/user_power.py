"""Each user's own power limit, as in an uplink. The bound prices it with gamma, one for each mode."""

from typing import TYPE_CHECKING

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.bounds.counts.modes import with_idle_modes
from hetofdm.constraints.base import Constraint, Use, by_user
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import smallest_by
from hetofdm.kernels.tolerances import SAFETY

if TYPE_CHECKING:
    from hetofdm.model.problem import BaseProblem


class UserPower(Constraint):
    argument, axes, rule = "user_power", ("users",), "user-power"

    def limits_power(self, problem: "BaseProblem") -> Array:
        return np.asarray(np.isfinite(problem.user_power).all(axis=-1, keepdims=True))

    def broken(self, problem: "BaseProblem", use: Use, tolerance: float) -> Array:
        spent = use.total(use.power, use.user, problem.n_users)
        return np.asarray((spent > problem.user_power * (1 + tolerance)).any(axis=-1))

    def scale(self, problem: "BaseProblem", batch: Batch) -> None:
        batch.user_power = by_user(problem, problem.user_power) * batch.watt[:, None]
        batch.gain *= (batch.user_power > 0)[..., None, None]

    def first_modes(self, core: Core, use: Array) -> Core:
        return with_idle_modes(core)

    def narrowed(self, core: Core) -> Core:
        """A subcarrier gets at most what the mode's other subcarriers leave, and each one needs its least power."""
        modes, options, rates = core.modes, core.options, core.batch.rates
        budget = core.user_power * (1 + SAFETY)
        cheapest = smallest_by(options.mode, rates.needed(options.least) / options.gain, len(modes))
        left = budget - np.where(modes.fewest > 1, (modes.fewest - 1) * cheapest, 0.0)
        most = np.minimum(options.most, rates.carried(options.gain * np.fmax(left, 0.0)[options.mode]))
        count = np.fmin(modes.most, np.floor(budget / cheapest)).astype(np.intp)
        return core.with_(modes=modes.with_(most=count), options=options.with_(most=most))
