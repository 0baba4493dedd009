"""A core's relaxation, laid out for the interior-point method. docs/interior-point.md defines the terms.

Mode j has a share y_j, and each of its *entries* a share 0 <= x <= y_j. An entry is a smooth piece of an option, the
mode's *spare* count, or its *demand* for rate beyond the minimum. A mode's *own rows* hold its count, its rate and,
if users have such limits, its power. *Limits* are what the users share: stations, quotas and contested subcarriers.
"""

from dataclasses import dataclass

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.bounds.counts.function import Priced
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rows import Segments, largest_by, pick, smallest_by, sum_by
from hetofdm.kernels.tuning import PATH

COUNT, RATE, POWER = range(3)  # the own rows


@dataclass
class Response:
    """(2): what the entries and the modes do at some prices."""

    limit_price: Array  # pi
    rate_price: Array  # t, of each mode
    own_price: Array  # gamma, of each mode
    power_price: Array  # beta + gamma, of each entry
    rate: Array  # of each entry: r times its size, or R - X for a demand
    power: Array  # g at its station; g on its subcarrier is the entry's size
    own_draw: Array  # a, (own rows, entries)
    profit: Array  # q
    curvature: Array  # kappa: 0 unless the entry's rate follows the prices
    constant: Array  # c, of each mode: the part of its value that is not in its entries


def stand_ins(core: Core) -> Array:
    """For each row and subcarrier, (B, N), the first one that is identical to it and still has the same options."""
    first, options = core.batch.twins[core.origin], core.options
    rows, subcarriers = first.shape
    if (first == np.arange(subcarriers)).all():
        return first
    # A sum of scrambled numbers tells the sets of options apart. A clash could only cost tightness.
    mode = options.mode - np.searchsorted(core.modes.row, core.option_row)
    scrambled = np.sin(mode * core.batch.sizes[1] + options.station + 1.0)
    mark = np.bincount(core.option_row * subcarriers + options.subcarrier, scrambled, first.size).reshape(first.shape)
    # Complex numbers let `unique` compare two keys at once.
    key = first * 2 + core.shared.must_use + np.arange(rows)[:, None] * 2 * subcarriers + 1j * mark
    _, place, kind = np.unique(key.ravel(), return_index=True, return_inverse=True)
    return (place[kind] % subcarriers).reshape(first.shape)


class Program:
    """The relaxation (1). Identical subcarriers stand as one, whose entries have their number as a `size`."""

    def __init__(self, core: Core, priced: Priced) -> None:
        self.core, self.utility = core, core.utility
        self.users, self.stations, subcarriers = core.batch.sizes
        self.stand_in = stand_ins(core)
        self.copies = sum_by(self.stand_in, np.ones(self.stand_in.shape), subcarriers)  # 0 unless it is a stand-in
        self.user_modes = Segments(np.bincount(core.owner))
        self.row_modes = Segments(np.bincount(core.modes.row))
        self._lay_out_entries(priced)
        self._lay_out_own_rows()
        self._lay_out_limits(priced)

    def _entries(self, of_pieces: Array, of_others: Array | float) -> Array:
        """A value for each entry. `of_others` gives that of each mode's spare and demand."""
        others = np.broadcast_to(of_others, len(self.core.modes)).astype(of_pieces.dtype)
        values = self.mode_entries.spread(others)
        values[self.real] = of_pieces
        return values

    def _lay_out_entries(self, priced: Priced) -> None:
        core, batch = self.core, self.core.batch
        modes, options = core.modes, core.options
        copies = self.copies[core.option_row, options.subcarrier]
        listed = np.flatnonzero(copies)
        row = core.option_row[listed]
        reach = np.maximum(PATH.few_pieces // (2 * np.bincount(row)[row]), PATH.neighbours)
        pieces = batch.rates.pieces(priced.rate[listed], options.least[listed], options.most[listed], reach)
        self.source = source = listed[pieces.source]  # each piece's option
        mode = options.mode[source]
        self.has_demand = batch.logarithmic or batch.max_rates is not None
        self.mode_entries = Segments(np.bincount(mode, minlength=len(modes)) + 1 + self.has_demand)
        self.row_entries = Segments(self.row_modes.sum(self.mode_entries.lengths))
        self.real = np.arange(len(mode)) + mode * (1 + self.has_demand)  # where the pieces stand, before the others
        spare = self.mode_entries.starts + self.mode_entries.lengths - 1
        self.demand = spare - 1
        gain = options.gain[source] / pieces.loss
        self.size = self._entries(copies[source], 0.0)
        self.log_gain, self.size_over_gain = self._entries(np.log(gain), 0.0), self._entries(copies[source] / gain, 0.0)
        self.least, self.most = self._entries(pieces.least, 0.0), self._entries(pieces.most, 0.0)
        self.count = self.size.copy()  # a, in the count row
        self.count[spare] = np.maximum(modes.most - modes.fewest, 0)

    def _lay_out_own_rows(self) -> None:
        """A row that cannot bind keeps its price fixed. Its slack is a dummy that nothing draws on."""
        core = self.core
        binds, capacity = [core.modes.most > 0, core.rate_binds], [core.modes.most, -self.utility.least]
        if core.batch.user_power is not None:
            binds, capacity = [*binds, core.power_binds], [*capacity, core.user_power]
        self.binds = np.array(binds)
        self.capacity = np.where(self.binds, capacity, 0.0)  # b
        self.entry_binds = self.mode_entries.spread(self.binds)
        self.lowest_rate_price = np.where(core.can_be_sated, 0.0, self.utility.weight)  # omega^0
        self.usage = core.usage  # u
        self.least_worth = self.utility.worth(self.utility.least)  # U(R)

    def _lay_out_limits(self, priced: Priced) -> None:
        core, batch, subcarriers = self.core, self.core.batch, self.core.batch.sizes[2]
        modes, options = core.modes, core.options
        mode, row = options.mode[self.source], core.option_row[self.source]
        station, subcarrier = options.station[self.source], options.subcarrier[self.source]
        # A subcarrier needs no price if only one user can take it, and in only one way in each mode.
        slot, size, user = row * subcarriers + subcarrier, len(core) * subcarriers, modes.user[mode].astype(float)
        contested = largest_by(slot, user, size) > smallest_by(slot, user, size)
        contested[slot[np.bincount(mode * subcarriers + subcarrier)[mode * subcarriers + subcarrier] > 1]] = True
        self.contested = (contested.reshape(-1, subcarriers) | core.shared.must_use) & (self.copies > 0)
        self.leading = self.stations + batch.quotas.shape[1]  # the limits that stand before the subcarriers
        self.limited = np.hstack([np.ones((len(core), self.leading), bool), self.contested])
        self.row_limits = Segments(self.limited.sum(axis=1))
        first, self.n_limits = self.row_limits.starts, int(self.row_limits.lengths.sum())

        # Where each entry draws: counted within its row, and over all rows. The last place stands for no limit.
        self.width = int(self.row_limits.lengths.max()) + 1
        column = np.cumsum(self.limited, axis=1)[:, self.leading :] - 1
        self.station = self._entries(station, 0)
        self.column = self._entries(np.where(self.contested, column, self.width - 1).take(slot), self.width - 1)
        self.station_limit = self.row_entries.spread(first) + self.station
        self.subcarrier_limit = np.where(
            self.column < self.width - 1, self.row_entries.spread(first) + self.column, self.n_limits
        )
        self.quota_limit = first[modes.row, None] + np.arange(self.stations, self.leading)

        power, quotas = batch.power[core.origin], batch.quotas[core.origin]
        cost = np.broadcast_to(batch.power_cost[core.origin, None], power.shape)
        # An unlimited station's price stays at the cost. Its limit is a dummy that nothing draws on.
        self.has_price = self.per_limit(np.isfinite(power), 1.0, 1.0)
        # pi^0 and V
        self.lowest = self.per_limit(cost, 0.0, np.where(core.shared.must_use, -batch.size(priced.bound)[:, None], 0.0))
        self.volume = self.per_limit(np.where(np.isfinite(power), power, 1.0), quotas, self.copies)
        self.drawing = self.has_price[self.station_limit]

    def per_limit(self, of_stations: Array, of_quotas: Array | float, of_subcarriers: Array | float) -> Array:
        """A value for each limit of each row, in one flat array."""
        values = np.empty(self.limited.shape)
        values[:, : self.stations], values[:, self.stations : self.leading] = of_stations, of_quotas
        values[:, self.leading :] = of_subcarriers
        return values[self.limited]

    def by_kind(self, price: Array) -> tuple[Array, Array, Array]:
        """The reverse of `per_limit`, with 0 for a subcarrier that has no limit."""
        values = np.zeros(self.limited.shape)
        values[self.limited] = price
        power, quota, subcarrier = np.split(values, [self.stations, self.leading], axis=1)
        return power, quota, pick(subcarrier, self.stand_in)

    def by_limit(self, power: Array, count: Array, mode_share: Array | None = None) -> Array:
        """The totals of `power` at each station, of `count` on each subcarrier, and of the modes' use of quotas."""
        total = np.bincount(self.subcarrier_limit, count, self.n_limits + 1)[:-1]
        if mode_share is not None and self.usage.size:
            total += np.bincount(self.quota_limit.ravel(), (self.usage * mode_share[:, None]).ravel(), self.n_limits)
        if self.stations == 1:
            total[self.row_limits.starts] = self.row_entries.sum(power)
            return total
        return total + np.bincount(self.station_limit, power, self.n_limits)

    def subcarrier_cost(self, price: Array) -> Array:
        return np.append(price, 0.0)[self.subcarrier_limit] * self.size

    def respond(self, limit_margin: Array, own_margin: Array, count_price: Array) -> Response:
        """Margins are what the prices have above their lowest; `own_margin` is for the own rows after the count."""
        spread, utility = self.mode_entries.spread, self.utility
        price = self.lowest + limit_margin * self.has_price
        own_margin = own_margin * self.binds[RATE:]
        rate_price, own_price = self.lowest_rate_price + own_margin[0], own_margin[1:].sum(axis=0)
        constant = self.least_worth - rate_price * utility.least + count_price * self.capacity[COUNT]
        power_price, entry_price = price[self.station_limit], spread(rate_price)
        if len(self.binds) > POWER:
            power_price, constant = power_price + spread(own_price), constant + own_price * self.capacity[POWER]
        if self.usage.size:
            constant -= np.vecdot(self.usage, price[self.quota_limit])

        wanted = self.log_gain + np.log(entry_price / power_price)  # by water-filling
        each = np.minimum(np.maximum(wanted, self.least), self.most)
        rate, power = each * self.size, np.expm1(each) * self.size_over_gain
        curvature = (each == wanted) * entry_price * self.size
        profit = (
            entry_price * rate - power_price * power - self.subcarrier_cost(price) - spread(count_price) * self.count
        )
        if self.has_demand:  # its total rate X, and its own worth
            total = utility.wanted(rate_price) if utility.logarithmic else utility.most
            total = np.where(self.core.can_be_sated, total, utility.least)
            rate[self.demand] = utility.least - total
            profit[self.demand] = utility.worth(total) - self.least_worth - rate_price * (total - utility.least)
            curvature[self.demand] = utility.weight * ((total > utility.least) & (total < utility.most))
        own_draw = np.array([self.count, -rate, power][: len(self.binds)])
        own_draw[RATE:] *= self.entry_binds[RATE:]
        drawn = power * self.drawing
        return Response(price, rate_price, own_price, power_price, rate, drawn, own_draw, profit, curvature, constant)
