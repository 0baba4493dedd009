"""A spectral mask. It becomes a ceiling on each link's rate, so it needs no price."""

from typing import TYPE_CHECKING

import numpy as np

from hetofdm.constraints.base import Constraint, Use
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch

if TYPE_CHECKING:
    from hetofdm.model.problem import BaseProblem


class Mask(Constraint):
    argument, axes, rule = "max_power", ("subcarriers", "stations"), "max-power"

    def limits_power(self, problem: "BaseProblem") -> Array:
        return np.asarray(np.isfinite(problem.station_mask).all(axis=-2))

    def broken(self, problem: "BaseProblem", use: Use, tolerance: float) -> Array:
        mask = np.take_along_axis(problem.station_mask, use.station[..., None], axis=-1)[..., 0]
        return np.asarray((use.power > mask * (1 + tolerance)).any(axis=-1))

    def scale(self, problem: "BaseProblem", batch: Batch) -> None:
        mask = problem.station_mask.reshape(len(batch), problem.n_subcarriers, problem.n_stations).swapaxes(1, 2)
        batch.ceiling = batch.rates.carried(batch.gain * (mask * batch.watt[:, None, None])[:, None])
