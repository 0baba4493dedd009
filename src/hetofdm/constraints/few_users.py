"""At most M users get any subcarrier. The bound prices a user's place among them with nu."""

from typing import TYPE_CHECKING, Any

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.bounds.counts.modes import with_idle_modes
from hetofdm.constraints.base import Constraint, Use
from hetofdm.kernels.arrays import Array, reject
from hetofdm.kernels.batch import Batch

if TYPE_CHECKING:
    from hetofdm.model.problem import BaseProblem


class FewUsers(Constraint):
    argument, axes, rule = "max_users", (), "max-users"
    has_quota = decided_by_modes = True

    def checked(self, value: Any) -> Any:
        if (most := super().checked(value)) is not None:
            reject(self.argument, most, (most < 1) | (most != np.floor(most)), "it must be a whole number from 1 on")
        return most

    def broken(self, problem: "BaseProblem", use: Use, tolerance: float) -> Array:
        served = use.total(use.power, use.user, problem.n_users) > 0
        return np.asarray(served.sum(axis=-1) > problem.max_users)

    def scale(self, problem: "BaseProblem", batch: Batch) -> None:
        batch.quotas = np.column_stack([batch.quotas, np.minimum(problem.max_users.ravel(), problem.n_users)])

    def first_modes(self, core: Core, use: Array) -> Core:
        return with_idle_modes(core)

    def narrowed(self, core: Core) -> Core:
        """Once the users who must be served fill the quota, all others idle. Its price could then rise for ever."""
        modes, place = core.modes, core.batch.with_quota.index(self)
        may_idle = np.bincount(core.owner, modes.fewest == 0, len(core) * core.batch.sizes[0]) > 0
        full = (~may_idle).reshape(len(core), -1).sum(axis=1) == core.batch.quota_of(self)[core.origin]
        price = core.shared.quota_price.copy()
        price[full, place] = 0.0
        most = np.where(full[modes.row] & may_idle[core.owner], 0, modes.most)
        return core.with_(modes=modes.with_(most=most), shared=core.shared.with_(quota_price=price))

    def usage(self, user: Array, serves: Array) -> Array:
        return serves

    def allowed_links(self, batch: Batch, use: Array, rows: Array) -> Array:
        claim = np.where(batch.min_rates[rows] > 0, np.inf, use.sum(axis=2))
        place = np.argsort(np.argsort(-claim, axis=1, kind="stable"), axis=1)
        return np.asarray(place < batch.quota_of(self)[rows, None])[..., None]
