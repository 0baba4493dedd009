"""The solvers' own view of a problem: one batch axis, a station axis, rates in nats, and scaled units."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rates import RateModel, Shannon
from hetofdm.kernels.rows import Rows, quiet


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
