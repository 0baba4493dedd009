"""The allocation problems (2.5), (2.6) and (5.24), and their validation."""

import copy
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from hetofdm.kernels.arrays import LN2, Array, broadcast, from_db, non_negative, real_number, reject
from hetofdm.kernels.rates import Levels, RateModel, Shannon
from hetofdm.model.labels import Labels, plain_gains
from hetofdm.model.tables import WIDEST_DB, RateTable, rate_table

_BY_REALIZATION = ("cnr", "weights", "min_rates", "power", "max_power", "circuit_power")
LARGEST = 1e300  # sums of SNRs and of weighted rates must stay below the largest float
_SHARED = ("max_bits", "snr_gap_db", "table", "bandwidth")


class BaseProblem:
    """What a single cell and a cluster share. A single cell is a cluster with one station."""

    cnr: Array
    weights: Array
    min_rates: Array
    power: Array
    max_power: Array | None
    max_bits: float | None
    snr_gap_db: float
    table: RateTable | None
    bandwidth: float | None
    circuit_power: Array | None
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

    def _validate_radio(
        self,
        max_power: ArrayLike | None,
        max_bits: float | None,
        snr_gap_db: float,
        table: RateTable | str | None,
        bandwidth: float | None,
        circuit_power: ArrayLike | None,
    ) -> None:
        self.max_bits, self.snr_gap_db = checked_max_bits(max_bits), checked_gap(snr_gap_db)
        self.bandwidth = None if bandwidth is None else real_number("bandwidth", bandwidth, positive=True)
        self.table = None if table is None else rate_table(table)
        if self.table is not None and self.max_bits is not None and self.max_bits < self.table.bits[0]:
            raise ValueError(f"max_bits is {max_bits}, but the table's lowest level carries {self.table.bits[0]:g}")
        self.max_power = self.circuit_power = None
        unlimited = np.isinf(self.station_power)
        if max_power is not None:
            mask = non_negative(
                "max_power", self.labels.align("max_power", max_power, self._axes[1:]), allow_infinity=True
            )
            shape = (*self.batch_shape, *self.cnr.shape[len(self.batch_shape) + 1 :])
            self.max_power = broadcast("max_power", mask, shape, f"it is shaped (..., {', '.join(self._axes[1:])})")
            unlimited = unlimited & np.isinf(self.station_mask).any(axis=-2)
        if np.any(unlimited.any(axis=-1) & ~self.minimizes_power):
            raise ValueError("power must be given and finite where any user has a positive weight")
        self._check_magnitudes()
        if circuit_power is not None:
            watts = non_negative("circuit_power", self.labels.align("circuit_power", circuit_power))
            reject("circuit_power", watts, watts == 0, "it must be positive: without it, sending less is always better")
            self.circuit_power = broadcast("circuit_power", watts, self.batch_shape, "one value a realisation")
            if self.minimizes_power.any():
                raise ValueError(
                    "circuit_power asks for the most weighted rate a watt, but all weights are zero; give weights, "
                    "or leave circuit_power out for the least power"
                )

    def _check_magnitudes(self) -> None:
        """A limit that is never spent may be as large as it likes."""
        if self.cnr.size == 0:
            return
        spent = np.where(self.minimizes_power[..., None] | np.isinf(self.station_power), 0.0, self.station_power)
        if (watts := float(spent.max())) > 1 and watts * float(self.cnr.max()) > LARGEST:
            raise ValueError(f"power of {watts:g} W is too large to compute with: on these gains the SNR overflows")
        if float(self.weights.max()) * (self.bandwidth or 1.0) > LARGEST:
            raise ValueError("weights or bandwidth are too large to compute with: the weighted rate overflows")

    def replace(self, **changes: Any) -> Self:
        """The same problem with some arguments changed."""
        names = (*_BY_REALIZATION, *_SHARED, *(("synchronized",) if "stations" in self._axes else ()))
        if unknown := [name for name in changes if name not in names]:
            raise ValueError(f"a {type(self).__name__} has no argument {unknown[0]!r}; it has {', '.join(names)}")
        if "cnr" not in changes:
            axes = {"weights": ["users"], "min_rates": ["users"], "power": ["stations"], "max_power": self._axes[1:]}
            changes = {name: self.labels.align(name, value, axes.get(name, ())) for name, value in changes.items()}
        changed = type(self)(**{name: getattr(self, name) for name in names} | changes)
        if "cnr" not in changes:
            changed.labels = self.labels
        return changed

    @property
    def rate_unit(self) -> str:
        return "bit/symbol" if self.bandwidth is None else "bit/s"

    @property
    def objective_unit(self) -> str:
        if self.circuit_power is not None:
            return "bit/symbol/W" if self.bandwidth is None else "bit/J"
        if self.minimizes_power.any():
            return "W" if self.minimizes_power.all() else f"{self.rate_unit}, or W without an RA user"
        return self.rate_unit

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
    def station_mask(self) -> Array:
        """`max_power` shaped (..., subcarriers, stations), and infinite if there is none."""
        if self.max_power is None:
            return np.broadcast_to(np.inf, (*self.batch_shape, self.n_subcarriers, self.n_stations))
        return self.max_power if "stations" in self._axes else self.max_power[..., None]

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
        min_rates: Minimum rate of each user, in bit per OFDM symbol; with `bandwidth`, in bit/s.
        power: Power limit in watts. It may be left out when all weights are zero, or with `max_power`.
        max_power: The most watts on each subcarrier, a spectral mask. It broadcasts to (..., subcarriers).
        max_bits: The most that one subcarrier carries, in bit a symbol.
        snr_gap_db: Divides every SNR: how far the coding lies from Shannon's limit.
        table: A `RateTable`, or "nr-cqi-1", "nr-cqi-2" or "wifi-6", in place of Shannon's rate.
        bandwidth: Hertz of one column of `cnr`. With it, `min_rates` and all rates of a result are in bit/s.
        circuit_power: Watts that are spent whatever is sent. With it, the objective is the energy efficiency:
            the weighted sum rate over the sum of circuit and transmit power.
    """

    _axes = ("users", "subcarriers")

    def __init__(
        self,
        cnr: ArrayLike,
        weights: ArrayLike = 1.0,
        min_rates: ArrayLike = 0.0,
        power: ArrayLike | None = None,
        *,
        max_power: ArrayLike | None = None,
        max_bits: float | None = None,
        snr_gap_db: float = 0.0,
        table: RateTable | str | None = None,
        bandwidth: float | None = None,
        circuit_power: ArrayLike | None = None,
    ) -> None:
        self._validate(cnr, weights, min_rates, power)
        self._validate_radio(max_power, max_bits, snr_gap_db, table, bandwidth, circuit_power)


class MulticellProblem(BaseProblem):
    """A cluster of stations that share one band: problem (2.6), or (5.24) if not synchronised.

    Each subcarrier serves at most one pair of user and station.

    Args:
        cnr: As for `Problem`, but shaped (..., users, subcarriers, stations).
        weights: As for `Problem`.
        min_rates: As for `Problem`.
        power: Power limit of each station, in watts.
        synchronized: Whether several stations may serve one user. If not, each user has one station.
        max_power: As for `Problem`, but it broadcasts to (..., subcarriers, stations).

    The other arguments are those of `Problem`; `circuit_power` is that of the whole cluster.
    """

    _axes = ("users", "subcarriers", "stations")

    def __init__(
        self,
        cnr: ArrayLike,
        weights: ArrayLike = 1.0,
        min_rates: ArrayLike = 0.0,
        power: ArrayLike | None = None,
        synchronized: bool = True,
        *,
        max_power: ArrayLike | None = None,
        max_bits: float | None = None,
        snr_gap_db: float = 0.0,
        table: RateTable | str | None = None,
        bandwidth: float | None = None,
        circuit_power: ArrayLike | None = None,
    ) -> None:
        if not isinstance(synchronized, bool | np.bool_):
            raise ValueError(f"synchronized must be True or False, but got {synchronized!r}")
        self.synchronized = bool(synchronized)
        self._validate(cnr, weights, min_rates, power)
        self._validate_radio(max_power, max_bits, snr_gap_db, table, bandwidth, circuit_power)


AnyProblem = TypeVar("AnyProblem", bound=BaseProblem)


def realizations(problem: AnyProblem, positions: Array) -> AnyProblem:
    """The realisations at these positions of the flattened batch. `positions` gives the new batch shape."""
    shape = problem.batch_shape
    where = np.unravel_index(positions, shape or (1,)) if np.size(positions) else (positions,) * len(shape)
    part = copy.copy(problem)
    part.labels = problem.labels.with_batch(np.ndim(positions))
    for name in _BY_REALIZATION:
        if (whole := getattr(problem, name)) is None:
            continue
        values = np.asarray((whole if shape else whole[None])[where])
        values.flags.writeable = False
        setattr(part, name, values)
    return part


def checked_max_bits(max_bits: float | None) -> float | None:
    bits = np.inf if max_bits is None else real_number("max_bits", max_bits, positive=True, allow_infinity=True)
    return bits if bits < np.inf else None


def checked_gap(snr_gap_db: float) -> float:
    gap = real_number("snr_gap_db", snr_gap_db)
    if gap > WIDEST_DB:
        raise ValueError(f"snr_gap_db is {gap:g}, but it is in dB: real codes lie 0 to 10 dB from Shannon's limit")
    return gap


def rate_model(problem: BaseProblem) -> RateModel:
    top = np.inf if problem.max_bits is None else problem.max_bits
    if problem.table is None:
        return Shannon(top * LN2)
    allowed = problem.table.bits <= top * (1 + 1e-12)
    return Levels(problem.table.bits[allowed] * LN2, from_db(problem.table.snr_db[allowed]))


def check_problem(problem: object) -> None:
    if not isinstance(problem, BaseProblem):
        raise ValueError(f"problem must be a Problem or a MulticellProblem, but got {type(problem).__name__}")
