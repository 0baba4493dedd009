"""The allocation problems (2.5), (2.6) and (5.24). Each constraint and objective checks its own argument."""

import copy
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from hetofdm.constraints import CONSTRAINTS, Constraint
from hetofdm.kernels.arrays import LN2, Array, broadcast, from_db, non_negative, one_of, real_number, reject
from hetofdm.kernels.rates import Levels, RateModel, Shannon
from hetofdm.kernels.tolerances import ROUNDING
from hetofdm.model.labels import plain_gains
from hetofdm.model.tables import WIDEST_DB, rate_table
from hetofdm.objectives import OBJECTIVES, Objective
from hetofdm.objectives.fairness import Fairness

LARGEST = 1e300  # sums of SNRs and of weighted rates must stay below the largest float
FAIRNESS = tuple(objective.name for objective in OBJECTIVES if isinstance(objective, Fairness))

# The arguments that can differ between realisations, with their axes after the batch's.
_AXES: dict[str, tuple[str, ...]] = {"weights": ("users",), "circuit_power": ()}
_AXES |= {constraint.argument: constraint.axes for constraint in CONSTRAINTS if constraint.axes is not None}


@dataclass(eq=False, repr=False)
class BaseProblem:
    """What a single cell and a cluster share. A single cell is a cluster with one station.

    An argument may be anything that NumPy makes an array of, and is kept as a read-only array.
    """

    cnr: Any
    weights: Any = 1.0
    min_rates: Any = 0.0
    power: Any = None
    _: KW_ONLY
    max_power: Any = None
    max_bits: float | None = None
    snr_gap_db: float = 0.0
    table: Any = None
    bandwidth: float | None = None
    circuit_power: Any = None
    user_power: Any = None
    max_rates: Any = None
    equal_rates: bool = False
    max_users: Any = None
    fairness: str | None = None

    synchronized = True
    _axes: ClassVar[tuple[str, ...]]

    def __post_init__(self) -> None:
        self._check_gains()
        self._check_radio()
        self._align_arguments()
        self.weights = non_negative("weights", self.weights)
        if self.circuit_power is not None:
            self.circuit_power = watts = non_negative("circuit_power", self.circuit_power)
            reject("circuit_power", watts, watts == 0, "it must be positive: without it, sending less is always better")
        if self.fairness is not None:
            one_of("fairness", self.fairness, FAIRNESS)
        for constraint in CONSTRAINTS:
            setattr(self, constraint.argument, constraint.checked(getattr(self, constraint.argument)))
        self._broadcast_arguments()
        self._check_power()
        for part in self.parts:
            part.check(self)

    def _check_gains(self) -> None:
        cnr, self.labels = plain_gains(self.cnr, self._axes)
        self.cnr, rank = non_negative("cnr", cnr), len(self._axes)
        if self.cnr.ndim < rank or 0 in self.cnr.shape[-rank:]:
            raise ValueError(
                f"cnr has shape {self.cnr.shape}, but must be shaped (..., {', '.join(self._axes)}) "
                "with at least one of each"
            )

    def _check_radio(self) -> None:
        self.max_bits, self.snr_gap_db = checked_max_bits(self.max_bits), checked_gap(self.snr_gap_db)
        self.bandwidth = None if self.bandwidth is None else real_number("bandwidth", self.bandwidth, positive=True)
        self.table = None if self.table is None else rate_table(self.table)
        if self.table is not None and self.max_bits is not None and self.max_bits < (lowest := self.table.bits[0]):
            raise ValueError(f"max_bits is {self.max_bits:g}, but the table's lowest level carries {lowest:g}")

    def _axes_of(self, name: str) -> list[str]:
        return [axis for axis in _AXES[name] if axis in self._axes]

    def _given(self) -> dict[str, Any]:
        return {name: value for name in _AXES if (value := getattr(self, name)) is not None}

    def _align_arguments(self) -> None:
        given = self._given()
        self.labels.check_same_users(**{name: value for name, value in given.items() if _AXES[name] == ("users",)})
        for name, value in given.items():
            self.labels = self.labels.with_room_for(name, value, self._axes_of(name))
        for name, value in given.items():
            setattr(self, name, self.labels.align(name, value, self._axes_of(name)))

    def _broadcast_arguments(self) -> None:
        """The axes that stand before an argument's own are batch axes, like those of the gains."""
        sizes = dict(zip(self._axes, self.cnr.shape[len(self.batch_shape) :], strict=True))
        batch = self.batch_shape
        for name, values in self._given().items():
            with suppress(ValueError):  # `broadcast` explains it
                batch = np.broadcast_shapes(batch, values.shape[: max(values.ndim - len(self._axes_of(name)), 0)])
        self.cnr = np.broadcast_to(self.cnr, (*batch, *sizes.values()))
        self.labels = self.labels.stretched_to(batch)
        for name, values in self._given().items():
            axes = self._axes_of(name)
            meaning = f"one value a {axes[0][:-1] if axes else 'realisation'}"
            meaning = f"it is shaped (..., {', '.join(axes)})" if "subcarriers" in axes else meaning
            setattr(self, name, broadcast(name, values, (*batch, *(sizes[axis] for axis in axes)), meaning))

    def _check_power(self) -> None:
        """A limit that is never spent may be as large as it likes."""
        if self.cnr.size == 0:
            return
        unlimited = ~self.minimizes_power[..., None]
        for constraint in self.constraints:
            unlimited = unlimited & ~np.asarray(constraint.limits_power(self))
        if unlimited.any():
            unless = "" if self.user_power is None else ", unless every user has a finite user_power"
            raise ValueError(f"power must be given and finite where any user has a positive weight{unless}")
        for name in ("power", "user_power"):
            if (limit := self.station_power if name == "power" else self.user_power) is not None:
                watts = float(np.where(self.minimizes_power[..., None] | np.isinf(limit), 0.0, limit).max())
                if watts > 1 and watts * float(self.cnr.max()) > LARGEST:
                    raise ValueError(
                        f"{name} of {watts:g} W is too large to compute with: on these gains the SNR overflows"
                    )
        if float(self.weights.max()) * (self.bandwidth or 1.0) > LARGEST:
            raise ValueError("weights or bandwidth are too large to compute with: the weighted rate overflows")

    def replace(self, **changes: Any) -> Self:
        """The same problem with some arguments changed.

        Args:
            **changes: Any of the problem's arguments, by name.

        Returns:
            A new problem of the same class. This one stays as it is.

        Example:
            >>> import hetofdm as ho
            >>> problem = ho.Problem([[4, 2], [1, 3]], power=1)
            >>> print(problem.replace(power=10).power, problem.power)
            10.0 1.0
        """
        names = [field.name for field in fields(self)]
        if unknown := [name for name in changes if name not in names]:
            raise ValueError(f"a {type(self).__name__} has no argument {unknown[0]!r}; it has {', '.join(names)}")
        labels = self.labels
        if "cnr" not in changes:
            for name in changes.keys() & _AXES.keys():
                labels = labels.with_room_for(name, changes[name], self._axes_of(name))
                changes[name] = labels.align(name, changes[name], self._axes_of(name))
        changed = type(self)(**{name: getattr(self, name) for name in names} | changes)
        if "cnr" not in changes:
            changed.labels = labels.stretched_to(changed.batch_shape)
        return changed

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        return tuple(constraint for constraint in CONSTRAINTS if constraint.applies(self))

    @property
    def objective(self) -> Objective:
        return next(objective for objective in OBJECTIVES if objective.applies(self))

    @property
    def parts(self) -> tuple[Constraint | Objective, ...]:
        return (*self.constraints, self.objective)

    @property
    def rate_unit(self) -> str:
        return "bit/symbol" if self.bandwidth is None else "bit/s"

    @property
    def objective_unit(self) -> str:
        return self.objective.unit(self)

    @property
    def batch_shape(self) -> tuple[int, ...]:
        return tuple(self.cnr.shape[: -len(self._axes)])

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

    Leading axes, written "...", are a batch of realisations, and the arguments broadcast against each other. So one
    number serves for all users. Each argument becomes an attribute, and `problem[i]` is one realisation.

    Args:
        cnr: Linear channel gain-to-noise ratio in 1/W, shaped (..., users, subcarriers). Zero or a masked entry
            marks an unusable subcarrier. Named axes (pandas, xarray) may stand in any order, and the other
            arguments are matched to them by label.
        weights: Weight of each user, shaped (..., users) and used as given. A positive weight marks an RA user,
            who wants the most rate. Zero marks an MA user, who wants only its minimum rate.
        min_rates: Minimum rates, shaped (..., users), in bit per OFDM symbol; with `bandwidth`, in bit/s.
        power: Power limit in watts, shaped (...). It may be left out when all weights are zero, or when
            `max_power` or `user_power` limits the power.
        max_power: The most watts on each subcarrier, a spectral mask, shaped (..., subcarriers).
        max_bits: The most that one subcarrier carries, in bit a symbol.
        snr_gap_db: How far the coding lies from Shannon's limit, in dB. Every SNR is divided by it.
        table: A `RateTable`, or "nr-cqi-1", "nr-cqi-2" or "wifi-6", in place of Shannon's rate.
        bandwidth: Hertz of one column of `cnr`. With it, `min_rates` and all rates of a result are in bit/s.
        circuit_power: Watts that are spent whatever is sent, shaped (...). With it, the objective is the energy
            efficiency: the weighted sum rate over the sum of circuit and transmit power.
        user_power: The watts that each user may spend, as in an uplink, shaped (..., users).
        max_rates: Each user's queue, shaped (..., users), in the unit of `min_rates`. Rate beyond it does not count.
        equal_rates: Whether all subcarriers of one user carry the same rate; under a table, one level a user.
        max_users: The most users that get any subcarrier, shaped (...).
        fairness: With "max-min", the objective is the least rate over weight among the RA users. With
            "proportional", it is the weighted geometric mean of their rates.

    Attributes:
        batch_shape: The shape of the batch; () for one realisation.
        n_users: The number of users.
        n_subcarriers: The number of subcarriers.
        n_stations: The number of stations; 1 for a single cell.
        minimizes_power: True for each realisation without an RA user, shaped (...).
        rate_unit: "bit/symbol", or "bit/s" with a bandwidth.
        objective_unit: The unit of a result's objective and bound.

    Raises:
        ValueError: For a bad argument. The message names it, and the index of the bad value.

    Example:
        Two users share four subcarriers and 4 W. User 0 wants the most rate, and user 1 needs 2 bit a symbol.

        >>> import hetofdm as ho
        >>> cnr = [[4, 2, 0.5, 1], [1, 0.5, 2, 4]]
        >>> problem = ho.Problem(cnr, weights=[1, 0], min_rates=[0, 2], power=4)
        >>> print(ho.solve(problem).user_rate.round(2))
        [5.06 2.  ]

        Three power limits make a batch of three realisations.

        >>> sweep = ho.Problem(cnr, power=[1, 10, 100])
        >>> sweep
        Problem(users=2, subcarriers=4, batch_shape=(3,))
        >>> print(sweep[2].power)
        100.0
    """

    _axes = ("users", "subcarriers")


@dataclass(eq=False, repr=False)
class MulticellProblem(BaseProblem):
    """A cluster of stations that share one band: problem (2.6), or (5.24) if not synchronised.

    Each subcarrier serves at most one pair of user and station, so the stations do not interfere. The attributes,
    and the arguments that are not listed here, are those of `Problem`.

    Args:
        cnr: Linear channel gain-to-noise ratio in 1/W, shaped (..., users, subcarriers, stations).
        power: Power limit of each station in watts, shaped (..., stations).
        synchronized: Whether several stations may serve one user. If not, each user has one station.
        max_power: The most watts on each subcarrier, shaped (..., subcarriers, stations).
        circuit_power: Watts that the whole cluster spends whatever is sent, shaped (...).

    Example:
        One user hears station 0 best on the first subcarrier, and station 1 on the second.

        >>> import hetofdm as ho
        >>> cluster = ho.MulticellProblem([[[4, 1], [1, 3]]], power=[1, 1])
        >>> print(ho.solve(cluster).station)
        [0 1]
        >>> print(ho.solve(cluster.replace(synchronized=False)).station)
        [0 0]
    """

    synchronized: bool = True
    _axes = ("users", "subcarriers", "stations")


AnyProblem = TypeVar("AnyProblem", bound=BaseProblem)


def realizations(problem: AnyProblem, positions: Array) -> AnyProblem:
    """The realisations at these positions of the flattened batch. `positions` gives the new batch shape."""
    shape = problem.batch_shape
    where = np.unravel_index(positions, shape or (1,)) if np.size(positions) else (positions,) * len(shape)
    part = copy.copy(problem)
    part.labels = problem.labels.with_batch(np.ndim(positions))
    for name in ("cnr", *_AXES):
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


def checked_step(problem: BaseProblem, step: float) -> float:
    step = real_number("step", step, positive=True)
    if problem.table is not None:
        raise ValueError("give a step or a table, not both: a step is a table of evenly spaced levels")
    if problem.max_bits is not None and step > problem.max_bits:
        raise ValueError(f"step is {step:g}, above max_bits of {problem.max_bits:g}, so nothing could be carried")
    return step


def rate_model(problem: BaseProblem) -> RateModel:
    top = np.inf if problem.max_bits is None else problem.max_bits
    if problem.table is None:
        return Shannon(top * LN2)
    allowed = problem.table.bits <= top * (1 + ROUNDING)
    return Levels(problem.table.bits[allowed] * LN2, from_db(problem.table.snr_db[allowed]))


def check_problem(problem: object) -> None:
    if not isinstance(problem, BaseProblem):
        raise ValueError(f"problem must be a Problem or a MulticellProblem, but got {type(problem).__name__}")
