"""A core's relaxation, laid out for the interior-point method.

Mode j has a share y_j, and each of its *entries* a share 0 <= x <= y_j. An entry is a smooth piece of an option, or
the mode's *spare*, which stands for the subcarriers by which its count falls short of the most.
"""

from dataclasses import dataclass

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.bounds.counts.function import Priced
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rows import largest_by


class Segments:
    """Consecutive runs of an array, none of them empty."""

    def __init__(self, lengths: Array) -> None:
        self.lengths = lengths
        self.starts = np.cumsum(lengths) - lengths

    def sum(self, values: Array) -> Array:
        return np.add.reduceat(values, self.starts)

    def max(self, values: Array) -> Array:
        return np.maximum.reduceat(values, self.starts)

    def min(self, values: Array) -> Array:
        return np.minimum.reduceat(values, self.starts)

    def spread(self, values: Array) -> Array:
        return values.repeat(self.lengths, axis=0)


@dataclass
class Response:
    """What the entries do at some prices."""

    rate: Array
    power: Array
    free: Array  # whether the rate lies strictly within its range, and so follows the prices
    profit: Array  # phi - lambda - mu * count
    rate_price: Array  # of each mode
    bends: Array  # whether a mode has free entries
    limit_price: Array
    station_bends: Array  # whether a limit is the power of a station with free entries


class Program:
    """*Limits* are what a row's users share: first its stations' power, then each contested subcarrier."""

    def __init__(self, core: Core, priced: Priced) -> None:
        modes, options, batch = core.modes, core.options, core.batch
        self.users, self.stations, subcarriers = batch.sizes
        self.weight, self.min_rate, self.most = core.weight, core.min_rate, modes.most.astype(float)
        self.rate_binds = ~core.rate_is_sure
        pieces = batch.rates.pieces(priced.rate, options.least, options.most)
        self.source = pieces.source
        mode, row = options.mode[pieces.source], core.option_row[pieces.source]
        station, subcarrier = options.station[pieces.source], options.subcarrier[pieces.source]

        self.mode_entries = Segments(np.bincount(mode, minlength=len(modes)) + 1)
        self.user_modes = Segments(np.bincount(core.owner))
        self.row_modes = Segments(np.bincount(modes.row))
        self.row_entries = Segments(self.row_modes.sum(self.mode_entries.lengths))
        self.real = np.arange(len(mode)) + mode  # where the pieces stand; each mode's spare follows its own

        def entries(of_pieces: Array, of_spares: Array | float) -> Array:
            values = self.mode_entries.spread(np.broadcast_to(of_spares, len(modes)).astype(of_pieces.dtype))
            values[self.real] = of_pieces
            return values

        gain = options.gain[pieces.source] / pieces.loss
        self.log_gain, self.inverse_gain = entries(np.log(gain), 0.0), entries(1 / gain, 0.0)
        self.least, self.top = entries(pieces.least, 0.0), entries(pieces.most, 0.0)
        self.count = entries(np.ones(len(mode)), np.maximum(modes.most - modes.fewest, 0))

        # A subcarrier needs no price if only one user can take it, and in only one way in each mode.
        slot, size = row * subcarriers + subcarrier, len(core) * subcarriers
        user = modes.user[mode].astype(float)
        contested = largest_by(slot, user, size) > -largest_by(slot, -user, size)
        contested[slot[np.bincount(mode * subcarriers + subcarrier)[mode * subcarriers + subcarrier] > 1]] = True
        self.contested = contested.reshape(-1, subcarriers)
        self.limited = np.hstack([np.ones((len(core), self.stations), bool), self.contested])
        self.row_limits = Segments(self.limited.sum(axis=1))
        self.width = int(self.row_limits.lengths.max()) + 1  # the last column takes what has no limit
        column = np.cumsum(self.limited, axis=1)[:, self.stations :] - 1
        first = self.row_limits.starts
        self.n_limits = int(self.row_limits.lengths.sum())
        self.station_limit = entries(first[row] + station, first[modes.row])
        own_limit = np.where(self.contested, first[:, None] + column, self.n_limits)
        self.subcarrier_limit = entries(own_limit.take(slot), self.n_limits)
        each = np.arange(len(modes))
        self.station_cell = entries(mode * self.stations + station, each * self.stations)
        column = np.where(self.contested, column, self.width - 1).take(slot)
        self._lay_out_terms(core, entries(column, self.width - 1))
        self.subcarrier_station = self.subcarrier_limit * self.stations + entries(station, 0)

        power = batch.power[core.origin]
        cost = np.broadcast_to(batch.power_cost[core.origin, None], power.shape)
        # An unlimited station's price stays at the cost. Its limit is a dummy that nothing draws on.
        self.priced = self.per_limit(np.isfinite(power), 1.0)
        self.lowest = self.per_limit(cost, 0.0)
        self.volume = self.per_limit(np.where(np.isfinite(power), power, 1.0), 1.0)
        self.drawing = self.priced[self.station_limit]

    def _lay_out_terms(self, core: Core, column: Array) -> None:
        """Places for each mode's terms in Newton's system. A row's negative terms come first; a dummy comes last.

        Only a *torn* user, one with several modes, has terms for their shares, and these are the positive ones.
        """
        row, users = core.modes.row, self.user_modes
        torn = users.spread(users.lengths > 1)
        kind, mode = np.nonzero([np.ones(len(row), bool), self.rate_binds, torn])
        order = np.argsort(row[mode], kind="stable")
        self.n_terms = len(order)
        self.term_of = np.full((3, len(row)), self.n_terms)
        self.term_of[kind[order], mode[order]] = np.arange(self.n_terms)
        self.signs = np.where(kind[order] == 2, 1.0, -1.0)
        self.term_cell = (self.term_of.repeat(self.mode_entries.lengths, axis=1) * self.width + column).ravel()
        edges = np.searchsorted(row[mode[order]], np.arange(len(core) + 1)).tolist()
        limits = [*self.row_limits.starts.tolist(), self.n_limits]
        self.blocks = [(at, slice(*limits[at : at + 2]), slice(*edges[at : at + 2])) for at in range(len(core))]
        self.torn, self.siblings = np.flatnonzero(torn), Segments(users.lengths[users.lengths > 1])

    def per_limit(self, of_stations: Array, of_subcarriers: Array | float) -> Array:
        return np.hstack([of_stations, np.broadcast_to(of_subcarriers, self.contested.shape)])[self.limited]

    def by_limit(self, power: Array, count: Array) -> Array:
        """The entries' totals of `power` at each station and of `count` on each subcarrier."""
        total = np.bincount(self.subcarrier_limit, count, self.n_limits + 1)[:-1]
        if self.stations == 1:
            total[self.row_limits.starts] = self.row_entries.sum(power)
            return total
        return total + np.bincount(self.station_limit, power, self.n_limits)

    def charged(self, price: Array, power: Array) -> Array:
        """What each entry pays for `power` and its subcarrier at these prices of the limits."""
        return price[self.station_limit] * power + np.append(price, 0.0)[self.subcarrier_limit]

    def respond(self, limit_margin: Array, rate_margin: Array, count_price: Array) -> Response:
        """Margins are what the prices have above their lowest."""
        price = self.lowest + limit_margin * self.priced
        rate_price = self.weight + rate_margin * self.rate_binds
        spread = self.mode_entries.spread
        wanted = self.log_gain + spread(np.log(rate_price)) - np.log(price)[self.station_limit]
        rate = np.minimum(np.maximum(wanted, self.least), self.top)
        power = np.expm1(rate) * self.inverse_gain
        profit = spread(rate_price) * rate - self.charged(price, power) - spread(count_price) * self.count
        free = rate == wanted
        station_bends = np.zeros(self.n_limits, bool)
        station_bends[self.station_limit[free]] = True
        bends = self.mode_entries.max(free)
        return Response(
            rate, power * self.drawing, free, profit, rate_price, bends, price, station_bends & (self.priced > 0)
        )
