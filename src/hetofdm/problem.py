"""The allocation problems (2.5), (2.6) and (5.24), and their validation."""

import copy
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from hetofdm.arrays import Array, broadcast, non_negative, reject
from hetofdm.labels import Labels, plain_gains


class BaseProblem:
    """What a single cell and a cluster share. A single cell is a cluster with one station."""

    cnr: Array
    weights: Array
    min_rates: Array
    power: Array
    labels: Labels
    synchronized = True
    _axes: tuple[str, ...]

    def _validate(self, cnr: ArrayLike, weights: ArrayLike, min_rates: ArrayLike, power: ArrayLike | None) -> None:
        cnr, self.labels = plain_gains(cnr, self._axes)
        self.cnr = non_negative("cnr", cnr)
        rank = len(self._axes)
        if self.cnr.ndim < rank or 0 in self.cnr.shape[-rank:]:
            raise ValueError(
                f"cnr has shape {self.cnr.shape}, but must be shaped (..., {', '.join(self._axes)}) "
                "with at least one of each"
            )
        self.cnr.flags.writeable = False
        self.labels.check_same_users(weights=weights, min_rates=min_rates)
        weights = self.labels.align("weights", weights, ["users"])
        min_rates = self.labels.align("min_rates", min_rates, ["users"])
        power = self.labels.align("power", power, ["stations"])
        per_user = (*self.batch_shape, self.n_users)
        self.weights = broadcast("weights", non_negative("weights", weights), per_user, "one value a user")
        self.min_rates = broadcast("min_rates", non_negative("min_rates", min_rates), per_user, "one value a user")
        limit = non_negative("power", np.inf if power is None else power, allow_infinity=True)
        reject("power", limit, limit == 0, "it must be positive")
        per_station = (*self.batch_shape, *self.cnr.shape[len(per_user) + 1 :])
        self.power = broadcast("power", limit, per_station, "one value a station")
        if np.any(np.isinf(self.station_power).any(axis=-1) & ~self.minimizes_power):
            raise ValueError("power must be given and finite where any user has a positive weight")

    @property
    def batch_shape(self) -> tuple[int, ...]:
        return self.cnr.shape[: -len(self._axes)]

    @property
    def n_users(self) -> int:
        return self.cnr.shape[len(self.batch_shape)]

    @property
    def n_subcarriers(self) -> int:
        return self.cnr.shape[len(self.batch_shape) + 1]

    @property
    def n_stations(self) -> int:
        return self.station_cnr.shape[-1]

    @property
    def station_cnr(self) -> Array:
        """`cnr` shaped (..., users, subcarriers, stations), for a single cell too."""
        return self.cnr if "stations" in self._axes else self.cnr[..., None]

    @property
    def station_power(self) -> Array:
        """`power` shaped (..., stations), for a single cell too."""
        return self.power if "stations" in self._axes else self.power[..., None]

    @property
    def minimizes_power(self) -> Array:
        """True for each realisation without an RA user: its objective is the least total power."""
        return np.asarray(~self.weights.any(axis=-1))

    def __getitem__(self, index: Any) -> Self:
        """The realisations at `index`, which addresses the batch axes only."""
        if not self.batch_shape:
            raise IndexError("this problem holds one realisation, so it has no batch axis to index")
        return realizations(self, np.arange(np.prod(self.batch_shape)).reshape(self.batch_shape)[index])

    def __repr__(self) -> str:
        sizes = ", ".join(f"{axis}={getattr(self, f'n_{axis}')}" for axis in self._axes)
        return f"{type(self).__name__}({sizes}, batch_shape={self.batch_shape})"


class Problem(BaseProblem):
    """One cell, problem (2.5): maximise the weighted sum rate under minimum rates and a power limit.

    Each subcarrier serves at most one user, at the rate log2(1 + power * cnr). With no positive
    weight, the objective is the least total power instead.

    Args:
        cnr: Linear channel gain-to-noise ratio in 1/W, shaped (..., users, subcarriers). Leading axes
            are a batch of realisations. Zero or a mask marks an unusable subcarrier. Named axes (pandas,
            xarray) may stand in any order, and the other arguments are matched to them by label.
        weights: Weight of each user, used as given. Zero marks an MA (fixed-rate) user.
        min_rates: Minimum rate of each user, in bit per OFDM symbol.
        power: Power limit in watts. It may be left out when all weights are zero.
    """

    _axes = ("users", "subcarriers")

    def __init__(
        self, cnr: ArrayLike, weights: ArrayLike = 1.0, min_rates: ArrayLike = 0.0, power: ArrayLike | None = None
    ) -> None:
        self._validate(cnr, weights, min_rates, power)


class MulticellProblem(BaseProblem):
    """A cluster of stations that share one band: problem (2.6), or (5.24) if not synchronised.

    Each subcarrier serves at most one pair of user and station.

    Args:
        cnr: As for `Problem`, but shaped (..., users, subcarriers, stations).
        weights: As for `Problem`.
        min_rates: As for `Problem`.
        power: Power limit of each station, in watts.
        synchronized: Whether several stations may serve one user. If not, each user has one station.
    """

    _axes = ("users", "subcarriers", "stations")

    def __init__(
        self,
        cnr: ArrayLike,
        weights: ArrayLike = 1.0,
        min_rates: ArrayLike = 0.0,
        power: ArrayLike | None = None,
        synchronized: bool = True,
    ) -> None:
        if not isinstance(synchronized, bool | np.bool_):
            raise ValueError(f"synchronized must be True or False, but got {synchronized!r}")
        self.synchronized = bool(synchronized)
        self._validate(cnr, weights, min_rates, power)


AnyProblem = TypeVar("AnyProblem", bound=BaseProblem)


def realizations(problem: AnyProblem, positions: Array) -> AnyProblem:
    """The realisations at these positions of the flattened batch. `positions` gives the new batch shape."""
    shape = problem.batch_shape
    where = np.unravel_index(positions, shape or (1,)) if np.size(positions) else (positions,) * len(shape)
    part = copy.copy(problem)
    part.labels = problem.labels.with_batch(np.ndim(positions))
    for name in ("cnr", "weights", "min_rates", "power"):
        whole = getattr(problem, name)
        values = np.asarray((whole if shape else whole[None])[where])
        values.flags.writeable = False
        setattr(part, name, values)
    return part


def check_problem(problem: object) -> None:
    if not isinstance(problem, BaseProblem):
        raise ValueError(f"problem must be a Problem or a MulticellProblem, but got {type(problem).__name__}")
