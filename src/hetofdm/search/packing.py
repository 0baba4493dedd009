"""The least knapsack bound by column generation, and an allocation packed from the sets that it generates."""

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.bounds.counts.function import evaluate, rent
from hetofdm.bounds.counts.shortlist import tiles
from hetofdm.bounds.knapsack import best_sets
from hetofdm.fill.cover import topped_up
from hetofdm.fill.links import link_use
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.clock import out_of_time, seconds_left, within
from hetofdm.kernels.rows import first_best, quiet, rank_by
from hetofdm.kernels.tolerances import SAFETY, SOLVER_NOISE, TINY
from hetofdm.kernels.tuning import SETS
from hetofdm.search.integer import placed
from hetofdm.search.master import Master, main_modes
from hetofdm.search.rounding import polished
from hetofdm.search.search import Search
from hetofdm.search.slots import worth_table
from hetofdm.search.tightening import survivors


class _Packing:
    """For the one realisation in `root`. `core` has the prices of the `least` bound, and `value` the users' terms."""

    def __init__(self, search: Search, root: Core) -> None:
        self.search, self.row = search, root.origin
        bound = min(search.bound[self.row[0]], evaluate(root).bound[0])
        self.size = max(float(root.batch.size(np.asarray(bound))), TINY)
        self.master = master = Master(root, self.size)
        self.width = float(np.clip(search.gaps[self.row[0]], *SETS.widths))
        self.depth = np.full(len(master.free), self.width * master.unit)
        self.everything = np.where(master.free, np.inf, -np.inf)
        self.core = master.lifted(root)
        self._add_singles(self.core, -self.width * master.unit)
        self.value = self._add_sets(self.core, self.everything)
        self.least = float(rent(self.core)[0] + self.value.sum())
        if search.best.feasible[self.row]:
            master.add_allocation(search.best[self.row])

    def _add_singles(self, core: Core, least_net: float) -> None:
        if self.master.free.any():
            priced, options = evaluate(core), core.options
            listed = self.master.takes_singles(core)[options.mode] & (
                self.master.twins[options.subcarrier] == options.subcarrier
            )
            wanted = np.flatnonzero(listed & (priced.net > least_net))
            self.master.add(core, wanted, priced.rate[wanted])

    def _add_sets(self, core: Core, floor: Array) -> Array:
        """Add each mode's best set if it beats its user's `floor`. Returns the users' terms of the bound."""
        priced = evaluate(core)
        top = priced.user_value[0]
        value, going = top.copy(), floor < top
        # The search is quick within little regret, so each user's goes only as deep as it has to.
        for _ in range(SETS.deepenings):
            if not going.any():
                break
            tried = np.where(going, np.maximum(top - self.depth, floor), np.inf)
            found, sets = best_sets(core, priced, tried)
            self.master.add(core, sets.option, sets.rate)
            value[going] = found[going]
            going &= (value <= tried) & (tried > floor)
            self.depth[going] *= 4
        self.depth = np.where(floor < top, np.maximum(1.5 * (top - value), self.depth / 2), self.depth)
        return value

    def lower_bound(self, enough: float, thorough: bool) -> None:
        """Move the box to each better bound, until the gap is `enough` or the bound cannot fall by much more."""
        search, master, margin = self.search, self.master, SAFETY * self.size
        rounds, finest = SETS.most_rounds if thorough else SETS.few_rounds, SETS.finest * enough
        for _ in range(rounds):
            search.take_core_bound(self.row, self.least)
            left = min(self.least - search.cutoff[self.row[0]], SETS.widths[1] * self.size)
            if left <= enough * self.size or out_of_time():
                break
            solution, columns = master.solve_near(self.core, self.value, self.width), len(master.user)
            promise = self.least - solution.bound
            if solution.prices is None:
                break
            aim = SETS.accuracy * max(min(left, finest * self.size), enough * self.size)
            if promise < aim and not master.leans_on_box(solution):
                break
            core, floor = master.repriced(self.core, solution.prices)
            self._add_singles(core, margin)
            value = self._add_sets(core, floor + margin)
            gained = self.least - (rent(core)[0] + value.sum())
            if gained > 0:
                self.core, self.least, self.value = core, self.least - gained, value
            if len(master.user) == columns or gained > promise / 2:
                self.width = min(self.width * SETS.growth, 1.0)
        search.take_core_bound(self.row, self.least)

    def relist(self) -> float:
        """For a core that holds only a shortlist: take the bound with all options. Returns how much higher it is."""
        batch, items, listed = self.master.batch, self.master.items, self.least
        value, floor = np.full(len(self.value), -np.inf), np.where(self.master.free, np.inf, self.value)
        for tile in tiles(self.core, batch.gain > 0):
            if out_of_time():
                return 0.0
            value = np.maximum(value, self._add_sets(tile, floor))
        self.value, self.least = value, float(rent(self.core)[0] + value.sum())
        self.search.take_bound(self.row, self.least)
        in_sets = np.zeros(batch.gain.shape, bool)
        in_sets[0, items.user, items.station, items.subcarrier] = True
        self.core = self.search.shortlist(self.core, batch.gain > 0, in_sets)
        return self.least - listed

    def add_thrifty_sets(self) -> None:
        """Sets that trade power for subcarriers. With them, the stations' limits can be met in whole sets too."""
        core = self.core
        for factor in SETS.power_factors:
            modes = core.modes.with_(rate_price=core.modes.rate_price * np.where(core.rate_is_raised, factor**0.5, 1))
            shared = core.shared.with_(power_price=core.power_price * factor)
            self._add_sets(core.with_(shared=shared, modes=modes), self.everything)

    def offer(self, share: Array) -> None:
        """The assignment of the columns with these shares. A shared subcarrier goes to who holds most of it."""
        master, items, batch = self.master, self.master.items, self.master.batch
        _, stations, subcarriers = batch.sizes
        link = (items.user * stations + items.station) * subcarriers + items.subcarrier
        first, link = first_best(link, share[master.column]), np.unique(link, return_inverse=True)[1]
        held = np.bincount(link, share[master.column])
        each = np.repeat(np.arange(len(held)), np.ceil(held - SOLVER_NOISE).astype(np.intp))
        taken, claim = items[first[each]], held[each] - rank_by(each, each)
        pair, rate = placed(batch, taken[rank_by(taken.subcarrier, -claim) < master.volume[taken.subcarrier]])
        pair = topped_up(batch, np.arange(1), pair, *worth_table(self.core, main_modes(self.core)[None]))
        use = link_use(batch, pair)
        if not (use * ~batch.allowed_links(use)).any():
            self.search.offer_relieved(pair, self.row, rate)


@quiet
def packed(search: Search, root: Core, enough: float, thorough: bool) -> Core:
    """Narrow the gap of the one realisation in `root` towards `enough`. Returns it with the best prices found."""
    packing, row = _Packing(search, root), root.origin
    if not np.isfinite(packing.least):
        search.take_core_bound(row, packing.least)
        return root
    for _ in range(SETS.listings):
        with within(seconds_left() / 2):
            packing.lower_bound(enough, thorough)
        if search.unlisted[row] <= search.cutoff[row] or packing.relist() < enough * packing.size / 2:
            break
    if search.gaps[row] > enough and not out_of_time():
        if root.batch.sizes[1] > 1 or not search.best.feasible[row]:
            packing.add_thrifty_sets()
        with within(seconds_left() / 2):
            share = packing.master.solve_whole(
                packing.core, enough, SETS.few_nodes * (1 + 9 * thorough), search.cutoff[row[0]]
            )
        if share is not None:
            packing.offer(share)
    if search.gaps[row] > enough and (alive := survivors(packing.core, search.cutoff[row])).rows.size:
        search.best.keep_better(polished(alive, search.best[row], search.goal(row)), row)
    return packing.core
