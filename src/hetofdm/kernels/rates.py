"""What a subcarrier carries at an SNR: Shannon's rate up to a cap, or the levels of a table.

These two are all the rate models that there are, since water-filling and the bound use Shannon's formula itself.
Any other curve is a table. Rates are in nats, and SNRs are those left after the gap.
"""

from dataclasses import dataclass
from typing import NamedTuple, final

import numpy as np

from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rows import spans
from hetofdm.kernels.tolerances import ROUNDING
from hetofdm.kernels.tuning import LOADING


class Pieces(NamedTuple):
    """Stretches of Shannon curves: a rate r from `least` to `most` needs the SNR `loss * (e^r - 1)`."""

    source: Array  # index of the range that the piece belongs to
    least: Array
    most: Array
    loss: Array


@final
@dataclass(frozen=True)
class Shannon:
    top: float = np.inf  # the most that a subcarrier carries
    discrete = False
    lowest = 0.0  # the least that a subcarrier carries if it has power
    least_loss = 1.0  # no rate needs less than this times Shannon's SNR

    def carried(self, snr: Array) -> Array:
        """The highest rate that `snr` allows."""
        return np.minimum(np.log1p(snr), self.top)

    def needed(self, rate: Array) -> Array:
        """The least SNR for `rate`, which must be one that the model has."""
        return np.expm1(rate)

    def at_least(self, rate: Array) -> Array:
        """The lowest rate of the model that reaches `rate`; infinite if none does."""
        return np.where(rate <= self.top * (1 + ROUNDING), np.clip(rate, 0.0, self.top), np.inf)

    def at_most(self, rate: Array) -> Array:
        """The highest rate of the model that does not exceed `rate`."""
        return np.minimum(rate, self.top)

    def best(self, signal: Array, least: Array | float, most: Array | float) -> Array:
        """The rate from `least` to `most` that maximises rate - SNR / `signal`, the water level times the gain."""
        return np.minimum(np.maximum(np.log(np.maximum(signal, 1.0)), least), most)

    def pieces(self, best: Array, least: Array, most: Array, reach: Array) -> Pieces:
        """Smooth pieces that make up each range of rates, at least so many as `reach` on each side of its `best`."""
        return Pieces(np.arange(len(best)), least, most, np.ones(len(best)))

    def choices(self, best: Array, least: Array, most: Array) -> tuple[Array, Array]:
        """The rates that an integer programme may choose from in each range, and the index of the range for each."""
        return np.tile(np.arange(len(best)), 2), np.append(best, most)

    def ranges(self, most: Array) -> tuple[Array | None, Array]:
        """The least (None for zero) and most rate of all smooth pieces up to `most` (..., N), shaped (..., L, N)."""
        return None, most[..., None, :]


@final
class Levels:
    """Rising `rates`, each with the least SNR that it needs. They need be neither evenly spaced nor convex."""

    discrete = True

    def __init__(self, rates: Array, snrs: Array) -> None:
        self.rates, self.snrs = np.append(0.0, rates), np.append(0.0, snrs)
        self.lowest, self.top = float(self.rates[1]), float(self.rates[-1])
        self.least_loss = float((snrs / np.expm1(rates)).min())
        # Only the corners of the convex hull are ever best at some price, unless a range rules them out.
        corners = [0]
        for level in range(1, len(self.rates)):
            while len(corners) > 1 and self._slope(corners[-2], corners[-1]) >= self._slope(corners[-1], level):
                corners.pop()
            corners.append(level)
        self._corners = np.array(corners)
        self.slopes = np.diff(self.snrs[corners]) / np.diff(self.rates[corners])

    def _slope(self, low: int, high: int) -> float:
        return float((self.snrs[high] - self.snrs[low]) / (self.rates[high] - self.rates[low]))

    def index(self, rate: Array | float) -> Array:
        """Of the lowest level that reaches `rate`; one past the last if none does."""
        return np.asarray(np.searchsorted(self.rates, rate * (1 - ROUNDING)))

    def carried(self, snr: Array) -> Array:
        return self.rates[np.searchsorted(self.snrs, snr * (1 + ROUNDING), side="right") - 1]

    def needed(self, rate: Array) -> Array:
        return np.append(self.snrs, np.inf)[self.index(rate)]

    def at_least(self, rate: Array) -> Array:
        return np.append(self.rates, np.inf)[self.index(rate)]

    def at_most(self, rate: Array) -> Array:
        return self.rates[np.searchsorted(self.rates, rate * (1 + ROUNDING), side="right") - 1]

    def best(self, signal: Array, least: Array | float, most: Array | float) -> Array:
        free = self.rates[self._corners[np.searchsorted(self.slopes, signal)]]
        rate = np.minimum(np.maximum(free, least), most)
        if len(self._corners) < len(self.rates) and (barred := rate != free).any():
            signal, least, most = (np.broadcast_to(each, rate.shape)[barred, None] for each in (signal, least, most))
            allowed = (self.rates >= least) & (self.rates <= most)
            rate[barred] = self.rates[np.where(allowed, signal * self.rates - self.snrs, -np.inf).argmax(axis=1)]
        return rate

    def pieces(self, best: Array, least: Array, most: Array, reach: Array) -> Pieces:
        centre, lowest, highest = self.index(best), np.maximum(self.index(least), 1), self.index(most)
        first = np.maximum(centre - reach, lowest)
        lengths = np.maximum(np.minimum(centre + reach, highest) + 1 - first, 0)
        source = np.repeat(np.arange(len(best)), lengths)
        level = spans(first, lengths)
        return Pieces(source, self.rates[level], self.rates[level], self.snrs[level] / np.expm1(self.rates[level]))

    def choices(self, best: Array, least: Array, most: Array) -> tuple[Array, Array]:
        lengths = self.index(most) + 1 - self.index(least)
        return np.repeat(np.arange(len(best)), lengths), self.rates[spans(self.index(least), lengths)]

    def ranges(self, most: Array) -> tuple[Array | None, Array]:
        rate = self.rates[:, None] * (self.rates[:, None] <= most[..., None, :])
        return rate, rate


RateModel = Shannon | Levels


def whole_steps(rate: Array, step: Array | float) -> Array:
    """The fewest steps that reach `rate`, forgiving rounding error as in 0.3 / 0.1."""
    return np.ceil(rate / step * (1 - ROUNDING))


def steps_within(rate: Array, step: Array | float) -> Array:
    """The most steps that stay within `rate`, as forgiving."""
    return np.floor(rate / step * (1 + ROUNDING))


def step_levels(step: float, most: float) -> Array | None:
    """The table that a step stands for: its multiples up to `most`, or None if those are too many."""
    count = max(float(steps_within(np.asarray(most), step)), 1.0)
    return step * np.arange(1, count + 1) if count <= LOADING.most_levels else None
