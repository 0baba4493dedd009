"""The best levels of a table for an assignment, when each user has one station.

At any prices, an allocation falls short of the Lagrangian by its levels' regrets, by the rate that its users would
rather have or not have, and by the price of the power that it leaves. At good prices few levels are regretted little.
So the search runs within a budget of regret, which grows until it covers the shortfall of what was found.
"""

import numpy as np

from hetofdm.fill.fronts import Choices, Fronts
from hetofdm.fill.greedy_levels import greedy_levels, level_power
from hetofdm.fill.links import Filled, Links, filled_with, home_stations
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.clock import out_of_time
from hetofdm.kernels.rates import Levels
from hetofdm.kernels.rows import first_best, pick, rank_by, sum_by
from hetofdm.kernels.tolerances import POWER_TOLERANCE, REACHED, SAFETY
from hetofdm.kernels.tuning import LOADING


class _Search:
    """First each user's efficient rates and powers, and from those each station's."""

    def __init__(self, links: Links, table: Levels) -> None:
        assert links.ceiling is not None
        (rows, users), stations = links.weights.shape, links.power.shape[1]
        self.links, self.table, self.home = links, table, home_stations(links)
        self.greedy = greedy = greedy_levels(links, table)
        self.power = np.where(table.rates > 0, table.snrs / links.gain[..., None], 0.0)
        power_price = pick(greedy.power_price, links.station) + pick(greedy.own_price, links.user)
        worth = pick(greedy.rate_price, links.user)[..., None] * table.rates - power_price[..., None] * self.power
        worth = np.where(table.rates <= links.ceiling[..., None], worth, -np.inf)
        self.regret = worth.max(axis=2, keepdims=True) - worth
        self.owner = (links.user + users * np.arange(rows)[:, None]).ravel()
        self.station_of = (self.home + stations * np.arange(rows)[:, None]).ravel()

        step = LOADING.first_budget * table.top / (len(table.rates) - 1)
        self.count = count = sum_by(links.user, links.ceiling > 0, users)
        if count.max(initial=0) > 2 * LOADING.most_moved:
            self._hold_the_rest(pick(count, links.user) > 2 * LOADING.most_moved)
        self.most_regret = sum_by(links.user, self.regret.max(axis=2, where=self.regret < np.inf, initial=0), users)
        slope = np.fmin(links.utility.marginal(sum_by(links.user, greedy.rate, users)), greedy.rate_price)
        flexible = sum_by(self.home, count * (links.weights > 0), stations)
        self.has_ra = flexible > 0
        mean_slope = sum_by(self.home, count * slope, stations) / flexible
        self.station_budget = np.where(self.has_ra, step * mean_slope / (4 + flexible), 0)
        pressed = np.where(
            (greedy.own_price > 0) | (slope < links.weights), greedy.rate_price, greedy.rate_price - slope
        )
        self.user_budget = step * pressed / (2 + count) + pick(self.station_budget, self.home) * (links.weights > 0)
        self.most_pairs = np.inf if links.gain.shape[1] <= LOADING.exact_up_to else LOADING.most_pairs
        self.rate = np.zeros(links.gain.shape)

    def _hold_the_rest(self, crowded: Array) -> None:
        """Of very many subcarriers, only those least regretted a level up or down may leave their greedy one."""
        held, apart = crowded.copy(), self.table.rates - self.greedy.rate[..., None]
        for side in (apart > 0, apart < 0):
            rank = rank_by(self.owner, np.where(side, self.regret, np.inf).min(axis=2).ravel())
            held.ravel()[rank < LOADING.most_moved] = False
        self.regret[held] = np.where(apart[held] == 0, 0.0, np.inf)

    def _by_user(self, live: Array) -> tuple[Fronts, Array]:
        """The fronts, and for each of their first choices its flat index into (B, N, L)."""
        links, levels = self.links, len(self.table.rates)
        order = np.argsort(self.owner, kind="stable")
        order = order[live.repeat(links.gain.shape[1])]
        owner = self.owner[order]
        node, level = np.nonzero(self.regret.reshape(-1, levels)[order] <= self.user_budget.take(owner)[:, None])
        index = order[node] * levels + level
        choices = Choices(node, self.table.rates[level], self.power.take(index), self.regret.take(index))
        enough = links.utility.most * REACHED
        return Fronts(choices, owner, self.user_budget.ravel(), self.most_pairs, enough.ravel()), index

    def _by_station(self, sums: Choices) -> tuple[Fronts, Array, Array]:
        """The fronts, the index into `sums` of each of their first choices, and each user's least shortfall."""
        links, greedy = self.links, self.greedy
        left = np.inf if links.user_power is None else links.user_power.take(sums.node) - sums.cost
        met = np.flatnonzero(
            (sums.gain >= links.min_rates.take(sums.node) * REACHED) & (left >= -POWER_TOLERANCE * sums.cost)
        )
        owner, rate = sums.node[met], sums.gain[met]
        utility, rate_price = links.utility.take(owner), greedy.rate_price.take(owner)
        worth = utility.worth(rate)
        shortfall = sums.regret[met] + utility.profit(rate_price) - (worth - rate_price * rate)
        shortfall += np.fmax(greedy.own_price.take(sums.node) * left, 0.0)[met]
        least = np.where((links.min_rates > 0) | (self.count > 0), np.inf, 0.0)
        np.minimum.at(least.ravel(), owner, shortfall)
        excess = shortfall - least.take(owner)
        near = excess <= self.station_budget.take(self.station_of[owner])
        value = worth - links.power_cost[owner // least.shape[1]] * sums.cost[met]
        classes, node = np.unique((self.station_of[owner] * least.size + owner)[near], return_inverse=True)
        choices = Choices(node, value[near], sums.cost[met[near]], excess[near])
        return Fronts(choices, classes // least.size, self.station_budget.ravel(), self.most_pairs), met[near], least

    def attempt(self, live: Array) -> tuple[Array, Array]:
        """Search within the budgets, and raise them. Returns the rows to go on with, and those over a power limit."""
        links, levels = self.links, len(self.table.rates)
        by_user, index = self._by_user(live)
        by_station, met, least = self._by_station(by_user.sums)
        total = by_station.sums
        left = links.power.take(total.node) - total.cost
        fits = left >= -POWER_TOLERANCE * total.cost
        chosen = first_best(total.node, np.where(fits, total.gain, -np.inf), left)
        taken = index[by_user.parts(met[by_station.parts(chosen)])]
        self.rate[live] = 0.0
        self.rate.ravel()[taken // levels] = self.table.rates[taken % levels]

        margin = (self.greedy.power_price - links.power_cost[:, None]).take(total.node)
        lost = np.zeros(links.power.shape)
        lost.ravel()[total.node[chosen]] = np.where(fits, total.regret + np.fmax(margin * left, 0.0), np.inf)[chosen]
        again = (lost > self.station_budget) & self.has_ra
        self.station_budget[again] = np.minimum(lost * (1 + SAFETY), LOADING.growth * self.station_budget)[again]
        wanted = least + pick(np.minimum(lost, self.station_budget), self.home) * (links.weights > 0)
        short = (wanted > self.user_budget) & (self.user_budget < self.most_regret)
        step = (
            self.table.rates[1] * self.greedy.rate_price / links.gain.shape[1]
        )  # so that a budget of zero can grow too
        self.user_budget[short] = np.where(
            least < np.inf, wanted * (1 + SAFETY), LOADING.growth * self.user_budget + step
        )[short]
        for fronts in (by_user, by_station):
            live = live & ~fronts.thinned.reshape(len(live), -1).any(axis=1)
        return live & (short.any(axis=1) | again.any(axis=1)), np.asarray(np.isinf(lost).any(axis=1))


def loaded(links: Links, table: Levels, rate: Array) -> Filled:
    return filled_with(links, rate, level_power(links, table, rate))


def _load(links: Links, table: Levels) -> Filled:
    search = _Search(links, table)
    greedy = search.greedy
    live, checked = np.array(greedy.reachable), np.array(~links.weights.any(axis=1))
    cheapest = greedy.rate.copy()
    for _ in range(LOADING.most_attempts):
        if not live.any() or out_of_time():
            break
        live, over = search.attempt(live)
        if (rows := np.flatnonzero(over & ~checked)).size:  # more budget is wasted if no levels fit
            least_power = _load(links[rows].for_least_power, table)
            cheapest[rows], checked[rows] = least_power.rate, True
            live[rows] &= least_power.feasible
    filled = loaded(links, table, search.rate)
    for rate in (greedy.rate, cheapest):
        filled.keep_better(loaded(links, table, rate), np.arange(len(links)))
    beta = pick(greedy.power_price, search.home)
    level = greedy.rate_price * (beta / (beta + greedy.own_price))
    surplus = ((level == links.weights) | links.logarithmic) & (links.weights > 0) & filled.feasible[:, None]
    return filled.with_(level=level, nu=1 / greedy.power_price, surplus=surplus)


def load_levels(links: Links, table: Levels) -> Filled:
    """The best levels. On many subcarriers, a search that would grow too large ends with the best that it has."""
    at_once = max(LOADING.work_at_once // (links.gain.shape[1] ** 2 * len(table.rates)), 1)
    starts = range(0, max(len(links), 1), at_once)
    fills = [_load(links[first : first + at_once], table) for first in starts]
    return fills[0].joined(*fills[1:])
