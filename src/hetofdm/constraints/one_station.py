"""In an unsynchronised cluster, each user has one station. A mode names it."""

from typing import TYPE_CHECKING, Any

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.constraints.base import Constraint, Use
from hetofdm.fill.links import Candidates
from hetofdm.kernels.arrays import Array, true_or_false
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.tuning import MODES

if TYPE_CHECKING:
    from hetofdm.model.problem import BaseProblem


class OneStation(Constraint):
    argument, rule = "synchronized", "one-station"
    always_audited = decided_by_modes = True

    def checked(self, value: Any) -> bool:
        return true_or_false(self.argument, value)

    def applies(self, problem: "BaseProblem") -> bool:
        return not problem.synchronized and problem.n_stations > 1

    def broken(self, problem: "BaseProblem", use: Use, tolerance: float) -> Array:
        users, stations = problem.n_users, problem.n_stations
        linked = use.total(use.power, use.user * stations + use.station, users * stations) > 0
        return np.asarray((linked.reshape(*problem.batch_shape, users, stations).sum(axis=-1) > 1).any(axis=-1))

    def scale(self, problem: "BaseProblem", batch: Batch) -> None:
        batch.one_station = True

    def first_modes(self, core: Core, use: Array) -> Core:
        stations = use.shape[2]
        parent, station = np.divmod(np.arange(len(core.modes) * stations), stations)
        row, user, price = core.modes.row[parent], core.modes.user[parent], core.modes.rate_price[parent]
        # A weaker station needs a higher water level for the same rate.
        strength = core.batch.gain[core.origin].max(axis=3) / core.power_price[:, None]
        weaker = np.fmin(strength.max(axis=2, keepdims=True) / strength, np.exp(MODES.largest_jump))
        price = np.where(core.rate_is_raised[parent], price * weaker[row, user, station], price)
        part = np.fmax(use / use.sum(axis=2, keepdims=True), 0.0)[row, user, station]
        return core.with_modes(parent, station=station, rate_price=price, share=core.modes.share[parent] * part)

    def allowed_links(self, batch: Batch, use: Array, rows: Array) -> Array:
        return np.asarray(use.argmax(axis=2)[..., None] == np.arange(use.shape[2]))

    def alike(self, candidates: Candidates) -> Array:
        return candidates.station
