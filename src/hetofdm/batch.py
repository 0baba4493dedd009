"""The solvers' own view of a problem: one batch axis, a station axis, rates in nats, and scaled units."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from hetofdm.arrays import LN2, Array, from_db
from hetofdm.problem import BaseProblem, rate_model
from hetofdm.rates import RateModel, Shannon

# Unusable subcarriers and starved users give log(0) and overflow on purpose; the kernels mask them.
quiet = np.errstate(all="ignore")


@dataclass
class Rows:
    """A record of arrays with one row a realisation. Other fields are shared by all rows."""

    def _arrays(self) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in self.__dataclass_fields__}
        return {name: value for name, value in values.items() if isinstance(value, np.ndarray | Rows)}

    def __len__(self) -> int:
        return len(next(iter(self._arrays().values())))

    def __getitem__(self, rows: Array | slice) -> Self:
        return replace(self, **{name: value[rows] for name, value in self._arrays().items()})

    def __setitem__(self, rows: Array | slice, other: Self) -> None:
        for name, value in self._arrays().items():
            value[rows] = getattr(other, name)

    def copy(self) -> Self:
        return replace(self, **{name: value.copy() for name, value in self._arrays().items()})

    def joined(self, *others: Self) -> Self:
        def join(name: str, first: Any) -> Any:
            rest = [getattr(other, name) for other in others]
            return first.joined(*rest) if isinstance(first, Rows) else np.concatenate([first, *rest])

        return replace(self, **{name: join(name, value) for name, value in self._arrays().items()})


@dataclass
class Batch(Rows):
    """B realisations with U users, C stations and N subcarriers.

    Every solver maximises a *value*: the weighted rate in nats, less `power_cost` times the total power.
    The cost is 1 where there is no RA user, a trial efficiency for energy efficiency, and 0 otherwise. So one code
    serves every objective.
    An *assignment* holds, for each subcarrier, the pair index `user * C + station`, or -1.
    """

    gain: Array  # (B, U, C, N), at most 1
    weights: Array  # (B, U), at most 1
    min_rates: Array  # (B, U)
    power: Array  # (B, C)
    power_cost: Array  # (B,)
    power_unit: Array  # (B,) watts for each unit of power
    value_unit: Array  # (B,) the user's objective for each unit of value; negative for a power
    rate_unit: float  # the user's rate for one bit a symbol
    one_station: bool  # each user may have one station only
    rates: RateModel
    ceiling: Array | None = None  # (B, U, C, N): the most rate, if it has limits other than the stations' power
    circuit_power: Array | None = None  # (B,), if the objective is energy efficiency
    known: Array | None = None  # (B, N): a good assignment from an earlier search

    @classmethod
    @quiet
    def of(cls, problem: BaseProblem) -> "Batch":
        users, subcarriers, stations = problem.station_cnr.shape[-3:]
        cnr = problem.station_cnr.reshape(-1, users, subcarriers, stations)
        weights = problem.weights.reshape(-1, users)
        min_rates = problem.min_rates.reshape(-1, users)
        gain = np.ascontiguousarray(cnr.swapaxes(2, 3)) * ((weights > 0) | (min_rates > 0))[..., None, None]
        strongest, heaviest = gain.max(axis=(1, 2, 3)), weights.max(axis=1)
        strongest[strongest == 0] = 1.0
        gain /= strongest[:, None, None, None]
        gain[gain < 1e-250] = 0.0  # sums of reciprocals must stay finite
        strongest /= from_db(problem.snr_gap_db)
        rate_unit = problem.bandwidth or 1.0
        power = problem.station_power.reshape(-1, stations) * strongest[:, None]
        rates, ceiling, circuit_power = rate_model(problem), None, problem.circuit_power
        per_watt = 1.0 if circuit_power is None else strongest
        if problem.max_power is not None or rates.top < np.inf:
            mask = problem.station_mask.reshape(-1, subcarriers, stations).swapaxes(1, 2) * strongest[:, None, None]
            ceiling = np.where(gain > 0, rates.carried(gain * mask[:, None]), 0.0)
            gain *= ceiling > 0
            if np.isinf(
                power
            ).any():  # a limit beyond what the caps can use changes nothing, and lets bounds prove more
                usable = np.where(gain > 0, rates.needed(ceiling) / gain, 0.0).max(axis=1).sum(axis=2)
                power = np.where(np.isinf(power), 2 * usable + 1, power)
        return cls(
            gain=gain,
            weights=weights / np.where(heaviest > 0, heaviest, 1.0)[:, None],
            min_rates=min_rates / rate_unit * LN2,
            power=power,
            power_cost=(heaviest == 0).astype(float),
            power_unit=1 / strongest,
            value_unit=np.where(heaviest > 0, heaviest * rate_unit / LN2 * per_watt, -1 / strongest),
            rate_unit=rate_unit,
            one_station=not problem.synchronized or stations == 1,
            rates=rates,
            ceiling=ceiling,
            circuit_power=None if circuit_power is None else circuit_power.reshape(-1) * strongest,
        )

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
    def floor(self) -> Array:
        return least_value(self.weights, self.min_rates, self.power, self.power_cost)

    @cached_property
    def starved(self) -> Array:
        """True where a user with a minimum rate has no usable subcarrier."""
        return ((self.min_rates > 0) & (self.gain.max(axis=(2, 3)) == 0)).any(axis=1)

    @cached_property
    def smooth(self) -> "Batch":
        """The same problems on a capped Shannon curve that lies nowhere below their rate model."""
        if isinstance(self.rates, Shannon):
            return self
        return replace(self, gain=self.gain / self.rates.least_loss, rates=Shannon(self.rates.top))

    @property
    def plain(self) -> "Batch":
        """The same problems as the thesis knows them: with Shannon's rates, no caps and no circuit power."""
        cost = (~self.weights.any(axis=1)).astype(float)
        return replace(self, rates=Shannon(), ceiling=None, circuit_power=None, power_cost=cost)

    def masked(self, allowed: Array) -> "Batch":
        """The same problems with only the `allowed` gains, which broadcasts to (B, U, C, N)."""
        return replace(self, gain=self.gain * allowed)

    def at_stations(self, station: Array) -> "Batch":
        """The same problems with each user tied to its `station`, shaped (B, U)."""
        return self.masked((station[..., None] == np.arange(self.sizes[1]))[..., None])


def least_value(weights: Array, min_rates: Array, power: Array, power_cost: Array) -> Array:
    """No feasible allocation is worth less, so a bound below this proves infeasibility."""
    spent = np.where(power_cost[:, None] > 0, power, 0.0).sum(axis=1) * power_cost
    return np.vecdot(weights, min_rates) * (1 - 1e-9) - spent * (1 + 1e-9)


@quiet
def relative_gap(bound: Array, value: Array) -> Array:
    """How far `value` lies below `bound`, relative to the larger magnitude. It is 1 for no value."""
    gap = np.where(np.isinf(value), 1.0, (bound - value) / np.maximum(np.abs(bound), np.abs(value)))
    return np.where(bound > value, gap, 0.0)


def sum_by(index: Array, values: Array, size: int) -> Array:
    """Row by row, the sums of `values` over each `index` in range(size): (B, N) to (B, size)."""
    rows = len(index)
    flat = index + size * np.arange(rows)[:, None]
    return np.bincount(flat.ravel(), values.ravel(), rows * size).reshape(rows, size).astype(float, copy=False)


def pick(values: Array, index: Array) -> Array:
    """Row by row, `values[index]`: (B, size) and (B, ...) to the shape of `index`."""
    offsets = values.shape[1] * np.arange(len(values))
    return values.take(index + offsets.reshape(-1, *[1] * (index.ndim - 1)))


def spans(starts: Array, lengths: Array) -> Array:
    """The ranges from each start, of these lengths, joined."""
    ends = np.cumsum(lengths)
    return np.arange(ends[-1] if ends.size else 0) + np.repeat(starts + lengths - ends, lengths)


def largest_by(index: Array, values: Array, size: int) -> Array:
    """The largest of `values` for each `index` in range(size), or -inf."""
    largest = np.full(size, -np.inf)
    np.maximum.at(largest, index, values)
    return largest


def first_best(index: Array, score: Array, *tie_breakers: Array) -> Array:
    """For each `index` that occurs, in rising order, the first place with its highest `score`."""
    order = np.lexsort((*(-each for each in reversed(tie_breakers)), -score, index))
    return order[np.diff(index[order], prepend=-1) > 0]
