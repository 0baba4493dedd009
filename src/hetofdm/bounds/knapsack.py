"""A user's term of the count-split bound without its rate price: a knapsack over whole subcarriers and whole levels.

The price t lets a user meet its minimum rate exactly. The levels of a table overshoot it, and the knapsack sees that.
Regret at t rules most choices out first.
"""

from dataclasses import dataclass

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.bounds.counts.function import Priced, own_regret, own_terms, snr_prices
from hetofdm.fill.fronts import Choices, Fronts
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rates import Levels
from hetofdm.kernels.rows import Rows, first_best, largest_by, quiet, rank_by, smallest_by
from hetofdm.kernels.tolerances import REACHED, ROUNDING
from hetofdm.kernels.tuning import SETS


@dataclass
class Items(Rows):
    """Options at some rate each."""

    option: Array
    rate: Array
    paid: Array  # for the subcarrier and the power


def _items(core: Core, priced: Priced, floor: Array) -> Items:
    """All that a set worth more than its mode's `floor` could need."""
    modes, options, rates = core.modes, core.options, core.batch.rates
    assert isinstance(rates, Levels)
    room = (priced.user_value[0, modes.user] - floor)[options.mode] - own_regret(core, priced)
    kept = np.flatnonzero(room > 0)
    source, rate = rates.choices(priced.rate[kept], options.least[kept], options.most[kept])
    option = kept[source]
    paid = snr_prices(core)[option] * rates.needed(rate)
    items = Items(option, rate, paid + core.shared.subcarrier_price[0, options.subcarrier[option]])
    net = modes.rate_price[options.mode[option]] * items.rate - items.paid
    items = items[priced.net[option] - net <= room[option]]
    # A mode that can afford m subcarriers needs only the m cheapest at each level.
    by_count = np.sort(priced.best_net, axis=1)[:, ::-1].cumsum(axis=1) + own_terms(core)[:, None]
    subcarriers, mode = by_count.shape[1], options.mode[items.option]
    most = np.minimum(((by_count >= floor[:, None]) * np.arange(1, subcarriers + 1)).max(axis=1), modes.most)
    kind = mode * len(rates.rates) + rates.index(items.rate)
    best = first_best(kind * subcarriers + options.subcarrier[items.option], -items.paid)
    return items[best[rank_by(kind[best], items.paid[best]) < most[mode[best]]]]


class _Knapsacks:
    """One for each mode, without its range of counts. A *slot* is a subcarrier of it, with one item or none."""

    def __init__(self, core: Core, items: Items) -> None:
        self.core, options, subcarriers = core, core.options, core.batch.sizes[2]
        slots, slot = np.unique((options.mode * subcarriers + options.subcarrier)[items.option], return_inverse=True)
        self.slot, self.slot_mode = np.append(slot, np.arange(len(slots))), slots // subcarriers
        self.mode = self.slot_mode[self.slot]
        self.items = items.joined(Items(np.full(len(slots), -1), *np.zeros((2, len(slots)))))
        self.price = self._best_prices()
        net, best = self._nets(self.price)
        self.regret = best[self.slot] - net
        self.own = own_terms(core.with_(modes=core.modes.with_(rate_price=self.price)))
        self.ceiling = np.bincount(self.slot_mode, best, len(core.modes)) + self.own  # no set is worth more

    def _nets(self, price: Array) -> tuple[Array, Array]:
        """What each item is worth at these rate prices, and the best of each slot."""
        net = price[self.mode] * self.items.rate - self.items.paid
        return net, largest_by(self.slot, net, len(self.slot_mode))

    def _best_prices(self) -> Array:
        """The rate prices at which the modes take just the rate that they want, by bisection."""
        core, rate, count = self.core, self.items.rate, len(self.core.modes)
        unit_cost = np.where(rate > 0, self.items.paid / rate, np.nan)
        weight, lowest = core.utility.weight, np.where(core.can_be_sated, 0.0, core.utility.weight)
        low = np.fmin(smallest_by(self.mode[rate > 0], unit_cost[rate > 0], count) / 2, core.modes.rate_price)
        low = np.maximum(np.maximum(low, lowest), ROUNDING * core.modes.rate_price)
        high = np.maximum(largest_by(self.mode[rate > 0], unit_cost[rate > 0], count), weight)
        high = np.maximum(2 * high, 2 * core.modes.rate_price)
        for _ in range(SETS.bisections):
            middle = np.sqrt(low * high)
            net, best = self._nets(middle)
            ample = np.bincount(self.mode, rate * (net == best[self.slot]), count) >= core.utility.wanted(middle)
            low, high = np.where(ample, low, middle), np.where(ample, middle, high)
        return low

    def nearest(self, count: int) -> Array:
        """For each mode, the regret within which it has `count` ways to depart from its best items."""
        others = np.flatnonzero(self.regret > 0)
        beyond = others[rank_by(self.mode[others], self.regret[others]) >= count]
        return smallest_by(self.mode[beyond], self.regret[beyond], len(self.price))

    def best_within(self, budget: Array) -> tuple[Array, Array, Array]:
        """Each mode's best value within its `budget` of regret, the budget that fitted, and the sets' items."""
        core, utility = self.core, self.core.utility
        near = np.flatnonzero(self.regret <= budget[self.mode])
        slots, slot = np.unique(self.slot[near], return_inverse=True)
        # Where all rate is worth the user's weight, that lowers the cost, and only the minimum rate is left to reach.
        slope, items = np.where(core.can_be_sated, 0.0, utility.weight), self.items[near]
        enough = np.where(core.can_be_sated, utility.most, utility.least * REACHED)
        choices = Choices(slot, items.rate, items.paid - slope[self.mode[near]] * items.rate, self.regret[near])
        fronts = Fronts(choices, self.slot_mode[slots], budget, SETS.most_pairs, enough)
        mode, rate = fronts.sums.node, fronts.sums.gain
        own, price = utility.take(mode), self.price[mode]
        lost = fronts.sums.regret + own.profit(price) - (own.worth(rate) - price * rate * (1 - ROUNDING))
        value = np.where(rate >= own.least * REACHED, self.ceiling[mode] - lost, -np.inf)
        return largest_by(mode, value, len(budget)), fronts.budget, near[fronts.parts(first_best(mode, value))]


@quiet
def best_sets(core: Core, priced: Priced, floor: Array) -> tuple[Array, Items]:
    """For a core of one row: what no set of each user's is worth more than, and the best set of each mode.

    Sets worth no more than their user's `floor` (U,) are not looked for.
    """
    user, floor = core.modes.user, np.minimum(floor, priced.user_value[0])
    sacks = _Knapsacks(core, _items(core, priced, floor[user]))
    found = np.where(core.utility.least > 0, -np.inf, sacks.own - core.utility.profit(sacks.price))  # with nothing
    reach = np.bincount(sacks.slot_mode, largest_by(sacks.slot, sacks.items.rate, len(sacks.slot_mode)), len(user))
    unseen = np.where((reach > 0) & (reach >= core.utility.least * REACHED), sacks.ceiling, -np.inf)
    unseen, taken = np.fmin(unseen, priced.mode_value), np.zeros(len(sacks.mode), bool)
    for count in SETS.departures:
        to_beat = np.maximum(largest_by(user, found, len(floor)), floor)[user]
        if not (going := unseen > to_beat + ROUNDING * np.abs(to_beat)).any():
            break
        budget = np.where(going, np.minimum(sacks.ceiling - to_beat, sacks.nearest(count)), -1.0)
        value, budget, chosen = sacks.best_within(budget)
        better = value > np.maximum(found, floor[user])
        taken[better[sacks.mode]] = False
        taken[chosen[better[sacks.mode[chosen]]]] = True
        found, unseen = np.maximum(found, value), np.where(going, np.fmin(unseen, sacks.ceiling - budget), unseen)
    value = largest_by(user, np.fmin(np.maximum(found, unseen), priced.mode_value), len(floor))
    return np.maximum(value, floor), sacks.items[taken & (sacks.items.rate > 0)]
