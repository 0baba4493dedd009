"""The solvers' own view of a problem: one batch axis, a station axis, rates in nats, and scaled units."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rates import RateModel, Shannon
from hetofdm.kernels.rows import Rows, quiet
from hetofdm.kernels.tolerances import POWER_TOLERANCE, SAFETY
from hetofdm.kernels.utility import Utility

if TYPE_CHECKING:
    from hetofdm.constraints.base import Constraint
    from hetofdm.objectives.base import Objective


@dataclass(kw_only=True)
class Terms(Rows):
    """What B realisations with U users and C stations ask for, apart from their channels.

    Every solver maximises a *value*: the users' utilities, less `power_cost` times the total power. The cost is 1
    where there is no RA user, a trial efficiency for energy efficiency, and 0 otherwise.
    """

    weights: Array  # (B, U), at most 1
    min_rates: Array  # (B, U)
    power: Array  # (B, C)
    power_cost: Array  # (B,)
    max_rates: Array | None = None  # (B, U)
    user_power: Array | None = None  # (B, U)
    logarithmic: bool = False  # the utility is of the rate's logarithm
    equal_rates: bool = False
    constraints: "tuple[Constraint, ...]" = ()  # those that the problem has

    @property
    def utility(self) -> Utility:
        queue = np.inf if self.max_rates is None else self.max_rates
        most = np.where(self.weights > 0, queue, self.min_rates)
        return Utility(self.weights, self.min_rates, most, self.logarithmic)

    @property
    def is_classic(self) -> bool:
        """Whether a user is no more than a weight and a minimum rate, as in the thesis's Chapters 3 and 5."""
        return self.max_rates is None and self.user_power is None and not (self.logarithmic or self.equal_rates)

    @property
    @quiet
    def floor(self) -> Array:
        """No feasible allocation is worth less, so a bound below this proves infeasibility."""
        spent = np.where(self.power_cost[:, None] > 0, self.power, 0.0).sum(axis=1) * self.power_cost
        owed = self.utility.worth(self.min_rates).sum(axis=1)
        return owed - spent - SAFETY * (self.size(owed) + spent)

    @property
    def for_least_power(self) -> Self:
        """The same constraints, with the least total power as the value."""
        return self.with_(weights=0 * self.weights, power_cost=np.ones(len(self)), logarithmic=False, max_rates=None)

    def terms_of(self, rows: Array) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in Terms.__dataclass_fields__}
        return {name: value[rows] if isinstance(value, np.ndarray) else value for name, value in values.items()}

    def size(self, value: Array) -> Array:
        """What a gap is relative to. A difference of logarithms is relative already."""
        return np.ones(np.shape(value)) if self.logarithmic else np.abs(value)

    @quiet
    def gap(self, bound: Array, value: Array) -> Array:
        return (
            np.where(bound > value, -np.expm1(value - bound), 0.0) if self.logarithmic else relative_gap(bound, value)
        )


@dataclass(kw_only=True)
class Batch(Terms):
    """The problems in full, with N subcarriers.

    An *assignment* holds, for each subcarrier, the pair index `user * C + station`, or -1.
    """

    gain: Array  # (B, U, C, N), at most 1
    rates: RateModel
    objective: "Objective"
    watt: Array  # (B,) one watt, in the unit of `power`
    value_unit: Array  # (B,) the user's objective for each unit of value; negative for a power
    rate_unit: float  # the user's rate for one bit a symbol
    quotas: Array  # (B, S): limits on the users' modes together, one for each constraint that has one
    one_station: bool  # each user may have one station only
    ceiling: Array | None = None  # (B, U, C, N): the most rate of a link, if a mask or the rate model limits it
    circuit_power: Array | None = None  # (B,), if the objective is energy efficiency
    overhead: float = 0.0  # nats of each user's rate that carry no data; only the equal-rate methods know of it
    known: Array | None = None  # (B, N): a good assignment from an earlier search

    @property
    def sizes(self) -> tuple[int, int, int]:
        """(U, C, N)."""
        return self.gain.shape[1], self.gain.shape[2], self.gain.shape[3]

    @property
    def selects_stations(self) -> bool:
        return self.one_station and self.sizes[1] > 1

    @cached_property
    @quiet
    def log_gain(self) -> Array:
        return np.log(self.gain)

    @cached_property
    @quiet
    def inverse_gain(self) -> Array:
        return 1 / self.gain

    @property
    @quiet
    def most_rates(self) -> Array:
        """No optimum needs more on a link, (B, U, C, N): its ceiling, all the power, or all that its user wants."""
        return self.most_rates_of(*np.ogrid[tuple(map(slice, self.gain.shape))])

    def most_rates_of(self, row: Array, user: Array, station: Array, subcarrier: Array) -> Array:
        power, gain = self.power[row, station], self.gain[row, user, station, subcarrier]
        if self.user_power is not None:
            power = np.minimum(power, self.user_power[row, user])
        most = self.rates.carried(np.where(gain > 0, gain * power * (1 + SAFETY), 0.0))
        if self.ceiling is not None:
            most = np.minimum(most, self.ceiling[row, user, station, subcarrier])
        return np.minimum(most, self.rates.at_least(self.utility.most)[row, user])

    @cached_property
    def starved(self) -> Array:
        """True where a user with a minimum rate has no usable subcarrier."""
        return ((self.min_rates > 0) & (self.gain.max(axis=(2, 3)) == 0)).any(axis=1)

    @cached_property
    @quiet
    def saturated(self) -> Array:
        """True where power is free and suffices for every link's ceiling, so that each carries all that it can."""
        if self.ceiling is None or self.user_power is not None or self.equal_rates:
            return np.zeros(len(self), bool)
        need = np.where(self.gain > 0, self.rates.needed(self.ceiling) / self.gain, 0.0).max(axis=1).sum(axis=2)
        return (need <= self.power * (1 + POWER_TOLERANCE)).all(axis=1) & (self.power_cost == 0)

    @cached_property
    def twins(self) -> Array:
        """For each subcarrier, (B, N), the first one that is interchangeable with it."""
        first = np.tile(np.arange(self.sizes[2]), (len(self), 1))
        totals = np.sort(self.gain.sum(axis=(1, 2)), axis=1)
        if all(constraint.interchangeable for constraint in self.constraints):
            for row in np.flatnonzero((np.diff(totals, axis=1) == 0).any(axis=1)):
                data = self.gain[row] if self.ceiling is None else np.stack([self.gain[row], self.ceiling[row]])
                seen: dict[bytes, int] = {}
                columns = data.reshape(-1, self.sizes[2]).T
                first[row] = [seen.setdefault(column.tobytes(), place) for place, column in enumerate(columns)]
        return first

    @cached_property
    def smooth(self) -> "Batch":
        """The same problems on a capped Shannon curve that lies nowhere below their rate model."""
        if isinstance(self.rates, Shannon):
            return self
        return self.with_(gain=self.gain / self.rates.least_loss, rates=Shannon(self.rates.top))

    @property
    def plain(self) -> "Batch":
        """The same problems as the thesis knows them: weights, minimum rates, stations and Shannon's rate."""
        return Batch(
            gain=self.gain,
            weights=self.weights,
            min_rates=self.min_rates,
            power=self.power,
            power_cost=(~self.weights.any(axis=1)).astype(float),
            rates=Shannon(),
            objective=self.objective,
            watt=self.watt,
            value_unit=self.value_unit,
            rate_unit=self.rate_unit,
            quotas=self.quotas[:, :0],
            one_station=self.one_station,
        )

    def masked(self, allowed: Array) -> "Batch":
        """The same problems with only the `allowed` gains, which broadcasts to (B, U, C, N)."""
        return self.with_(gain=self.gain * allowed)

    def at_stations(self, station: Array) -> "Batch":
        """The same problems with each user tied to its `station`, shaped (B, U)."""
        return self.masked((station[..., None] == np.arange(self.sizes[1]))[..., None])

    @property
    def decided_by_modes(self) -> bool:
        """Whether some assignments are not allowed, whatever their powers."""
        return any(constraint.decided_by_modes for constraint in self.constraints)

    def quota_of(self, constraint: "Constraint") -> Array:
        return self.quotas[:, self.with_quota.index(constraint)]

    @property
    def with_quota(self) -> "list[Constraint]":
        return [constraint for constraint in self.constraints if constraint.has_quota]

    def allowed_links(self, use: Array, rows: Array | None = None) -> Array:
        """Links (B, U, C) that may all be used together in these `rows`, with a preference for those of high `use`."""
        allowed = np.ones(use.shape, bool)
        for constraint in self.constraints:
            allowed &= constraint.allowed_links(self, use, np.arange(len(self)) if rows is None else rows)
        return allowed


@quiet
def relative_gap(bound: Array, value: Array) -> Array:
    """How far `value` lies below `bound`, relative to the larger magnitude. It is 1 for no value or no bound."""
    gap = np.where(np.isinf(bound - value), 1.0, (bound - value) / np.maximum(np.abs(bound), np.abs(value)))
    return np.where(bound > value, gap, 0.0)
