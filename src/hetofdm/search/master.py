"""The linear programme that mixes the users' sets of subcarriers, and so proposes prices for the knapsack bound.

Its rows are the subcarriers, the stations, the users' own power, the quotas, and one for each user. A user takes one
*set* in all. But a *free* user, whose rate a knapsack would hardly change, takes single subcarriers up to its minimum.

Prices from few columns would swing wildly. So each row can also be bought and sold at fixed prices, which keeps its
own price in a *box* between the two.
"""

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.bounds.counts.function import option_worth
from hetofdm.fill.links import Candidates, Filled
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.highs import Model, Solution
from hetofdm.kernels.rows import first_best
from hetofdm.kernels.tolerances import SAFETY, SOLVER_NOISE
from hetofdm.kernels.tuning import MODES, SETS


def main_modes(core: Core) -> Array:
    return first_best(core.modes.user, core.modes.share)


def _held_by_minimum(core: Core) -> Array:
    held = core.rate_is_raised | (core.utility.weight == 0)
    return np.bincount(core.modes.user, core.modes.share * held) > MODES.in_use


def _free_users(core: Core, size: float) -> Array:
    """Those with one station and no use for a mode, who have many subcarriers or more than their minimum rate."""
    modes, main = core.modes, main_modes(core)
    at_home = np.bincount(modes.user, modes.share * (modes.station == modes.station[main][modes.user]))
    plain = (at_home > 1 - MODES.in_use) & (np.bincount(modes.user, core.can_be_sated) == 0)
    ample = (modes.count[main] > SETS.several) | (core.utility.least[main] == 0)
    overshoot = ((modes.rate_price - core.utility.weight) * modes.mean_rate)[main]  # the cost of a subcarrier too many
    many = (modes.count[main] > SETS.many) & (overshoot < SETS.slight * size)
    return np.asarray(plain & (not core.batch.with_quota) & (many | (ample & ~_held_by_minimum(core))))


class Master:
    """For a core of one row, whose values are about `size`."""

    def __init__(self, core: Core, size: float) -> None:
        self.batch = batch = core.batch[core.origin]
        users, stations, subcarriers = batch.sizes
        self.twins, self.unit = core.batch.twins[core.origin[0]], size / subcarriers
        self.free, self.home = _free_users(core, size), core.modes.station[main_modes(core)]
        own = np.full(users, np.inf) if batch.user_power is None else batch.user_power[0]
        self.limits = np.append(batch.power[0], np.where(own > 0, own, np.inf))  # the power rows are divided by them
        self.per_rate = np.where(batch.min_rates[0] > 0, 1 / batch.min_rates[0], 0.0)
        of_users = np.where(self.free, -1.0 * (self.per_rate > 0), 1.0)
        parts = np.bincount(self.twins, minlength=subcarriers), np.ones(stations + users), batch.quotas[0], of_users
        self.volume = np.concatenate(parts)
        rows, ends = np.arange(len(self.volume)), np.cumsum([len(part) for part in parts])
        self.subcarrier_rows, self.power_rows, self.quota_rows, self.user_rows = np.split(rows, ends[:-1])
        self.model = model = Model(size)
        least = np.where(np.isin(rows, self.user_rows[~self.free]), 1.0, -np.inf)
        model.add_rows(len(rows), least=least, most=self.volume)
        self.sold, self.bought = (model.add_columns(0.0 * rows, np.inf, (rows, rows, sign)) for sign in (1, -1))
        self.items = Candidates(*np.zeros((3, 0), np.intp), *np.zeros((2, 0)))
        self.column = self.user = np.zeros(0, np.intp)  # each item's column, after the box, and each column's user
        idle = np.unique(core.modes.user[core.modes.fewest == 0])
        self._add_columns(idle[~self.free[idle]], self.items, self.column)

    @property
    def columns(self) -> Array:
        """The model's numbers for the sets and the single subcarriers."""
        return 2 * len(self.volume) + np.arange(len(self.user))

    def takes_singles(self, core: Core) -> Array:
        """The modes of the free users, at their main stations."""
        return np.asarray(self.free[core.modes.user] & (core.modes.station == self.home[core.modes.user]))

    def add(self, core: Core, option: Array, rate: Array) -> None:
        """A column for the `option`s of each mode together, or for each one if its user is free."""
        options = core.options[option]
        user, power = core.modes.user[options.mode], core.batch.rates.needed(rate) / options.gain
        self._add_items(Candidates(user, options.station, self.twins[options.subcarrier], rate, power), options.mode)

    def add_allocation(self, filled: Filled) -> None:
        used = np.flatnonzero(filled.rate[0] > 0)
        user, station = np.divmod(filled.pair[0, used], self.batch.sizes[1])
        self._add_items(Candidates(user, station, self.twins[used], filled.rate[0, used], filled.power[0, used]), user)

    def _add_items(self, items: Candidates, together: Array) -> None:
        key = np.where(self.free[items.user], -1 - np.arange(len(items)), together)
        _, first, column = np.unique(key, return_index=True, return_inverse=True)
        self._add_columns(items.user[first], items, column)

    def _add_columns(self, user: Array, items: Candidates, column: Array) -> None:
        batch, each, stations = self.batch, np.arange(len(user)), self.batch.sizes[1]
        rate, power = (np.bincount(column, values, len(user)) for values in (items.rate, items.power))
        entries = [
            (column, self.subcarrier_rows[items.subcarrier], 1),
            (column, self.power_rows[items.station], items.power / self.limits[items.station]),
            (each, self.power_rows[stations + user], power / self.limits[stations + user]),
            (each, self.user_rows[user], np.where(self.free[user], -rate * self.per_rate[user], 1.0)),
        ]
        for row, constraint in zip(self.quota_rows, batch.with_quota, strict=True):
            entries.append((each, row, constraint.usage(user, rate > 0)))
        utility = batch.utility.take(user)
        worth = np.where(self.free[user], utility.weight * rate, utility.worth(rate)) - batch.power_cost[0] * power
        self.model.add_columns(worth, len(self.twins), *entries)
        self.items, self.column = self.items.joined(items), np.append(self.column, column + len(self.user))
        self.user = np.append(self.user, user)

    def lifted(self, core: Core) -> Core:
        """With prices of the kind that the programme has: no free user gains by any subcarrier.

        The programme knows no limit on a count but the subcarriers themselves, so the core forgets those too.
        """
        modes, singles = core.modes, self.takes_singles(core)
        rate_price = np.where(singles, modes.rate_price[main_modes(core)][modes.user], modes.rate_price)
        most = np.where((np.diff(core.owner, append=-1) != 0) & (modes.most > 1), len(self.twins), modes.most)
        core = core.with_(modes=modes.with_(rate_price=rate_price, most=most))
        offer = core.by_subcarrier(option_worth(core)[1])[singles].max(axis=0, initial=0.0)
        return core.with_(shared=core.shared.with_(subcarrier_price=np.maximum(core.shared.subcarrier_price, offer)))

    def solve_near(self, core: Core, user_value: Array, width: float) -> Solution:
        """With the prices within `width` of the core's, and what each user's set is worth near its `user_value`."""
        shared, modes, batch = core.shared, core.modes[main_modes(core)], self.batch
        limits = np.where(np.isfinite(self.limits), self.limits, 0.0)
        price = np.append(shared.power_price[0], modes.own_price) * limits
        cost = batch.power_cost[0] * limits * (np.arange(len(price)) < batch.sizes[1])
        of_users = np.where(self.free, (modes.rate_price - batch.weights[0]) * batch.min_rates[0], user_value)
        centre = np.concatenate([shared.subcarrier_price[0], price - cost, shared.quota_price[0], of_users])
        scale = np.abs(centre) + self.unit
        scale[self.power_rows] += cost
        scale[self.user_rows] += 2 * modes.count * (shared.subcarrier_price.mean() + self.unit)
        self.model.set_worth(self.sold, centre - width * scale)
        self.model.set_worth(self.bought, -(centre + width * scale))
        return self.model.solve()

    def leans_on_box(self, solution: Solution) -> bool:
        assert solution.values is not None
        traded = solution.values[self.bought] + solution.values[self.sold] * (solution.prices != 0)
        return bool((traded > SOLVER_NOISE).any())

    def repriced(self, core: Core, prices: Array) -> tuple[Core, Array]:
        """The core at the programme's `prices`, and what a set must be worth to each user to improve it."""
        batch, modes, stations = self.batch, core.modes, self.batch.sizes[1]
        of_users, prices = prices[self.user_rows], np.maximum(prices, 0.0)
        power = prices[self.power_rows] / self.limits
        shared = core.shared.with_(
            subcarrier_price=prices[None, self.twins],
            power_price=np.maximum(power[:stations] + batch.power_cost[0], SAFETY * core.power_price),
            quota_price=prices[None, self.quota_rows],
        )
        rate_price = batch.weights[0] + prices[self.user_rows] * self.per_rate
        rate_price = np.where(self.takes_singles(core), rate_price[modes.user], modes.rate_price)
        modes = modes.with_(rate_price=rate_price, own_price=power[stations:][modes.user])
        return core.with_(shared=shared, modes=modes), np.where(self.free, np.inf, of_users)

    def solve_whole(self, core: Core, gap: float, max_nodes: float, worth_above: float) -> Array | None:
        """The columns' shares, without the box, and whole wherever a minimum rate binds. The programme stays so."""
        self.model.close(np.append(self.sold, self.bought))
        self.model.make_whole(self.columns[(~self.free | _held_by_minimum(core))[self.user]])
        values = self.model.solve(gap, max_nodes, worth_above).values
        return None if values is None else values[self.columns]
