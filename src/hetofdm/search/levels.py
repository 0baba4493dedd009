"""The search under a table. What is left of a core is an integer programme, on which HiGHS's cuts beat our tree."""

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.bounds.counts.function import option_regret
from hetofdm.fill.fill import quick_fill
from hetofdm.fill.integer import Candidates, choose
from hetofdm.fill.links import Links
from hetofdm.fill.loading import loaded
from hetofdm.kernels.rates import Levels
from hetofdm.kernels.rows import quiet
from hetofdm.search.rounding import triples
from hetofdm.search.search import Search
from hetofdm.search.tightening import Bounded, survivors

MOST_LEVELS = 4_000_000  # of all options together; more would take too much memory


def _candidates(bounded: Bounded, table: Levels, budget: float) -> Candidates:
    """The levels whose regret is within the `budget` in some mode."""
    core, priced, options = bounded.core, bounded.priced, bounded.core.options
    power = table.snrs / options.gain[:, None]
    net = core.modes.rate_price[options.mode, None] * table.rates - core.power_price[0, options.station, None] * power
    net -= core.subcarrier_price[0, options.subcarrier, None]
    regret = (option_regret(core, priced, np.array([2 * budget])) + priced.net)[:, None] - net
    within = (table.rates >= options.least[:, None]) & (table.rates <= options.most[:, None]) & (table.rates > 0)
    option, level = np.nonzero(within & (regret <= budget))
    first = np.unique(triples(core)[option] * len(table.rates) + level, return_index=True)[1]
    option, level = option[first], level[first]
    user = core.modes.user[options.mode[option]]
    return Candidates(
        user, options.station[option], options.subcarrier[option], table.rates[level], power[option, level]
    )


@quiet
def choose_levels(search: Search, root: Core, seconds: float, max_nodes: float, most_candidates: float) -> int:
    """Narrow the gap of the one realisation in `root`, unless it has too many candidates. Returns the nodes."""
    row, table = root.origin, root.batch.rates
    assert isinstance(table, Levels)
    cutoff = search.cutoff[row]
    bounded = survivors(root, cutoff)
    if bounded.rows.size == 0:
        search.take_bounds(row, bounded)
        return 0
    options = len(bounded.core.options)
    if options * len(table.rates) > MOST_LEVELS or seconds <= 0 or max_nodes <= 0:
        return 0
    bound, best = bounded.priced.bound[0], search.best.value[row[0]]
    candidates = _candidates(bounded, table, (bound - cutoff[0]) * (1 + 1e-9))
    if len(candidates.user) > most_candidates:
        return 0
    limits = {"time_limit": seconds, "node_limit": int(min(max_nodes, 2**31 - 1)), "mip_rel_gap": 0.99 * search.gap}
    size = max(abs(bound), abs(best) if best > -np.inf else 0.0, np.finfo(float).tiny)
    choice = choose(search.batch[row], candidates, search.batch.one_station, size, **limits)
    if choice.taken is not None:
        _, stations, subcarriers = search.batch.sizes
        pair, rate, where = (
            np.full((1, subcarriers), -1),
            np.zeros((1, subcarriers)),
            candidates.subcarrier[choice.taken],
        )
        pair[0, where] = (candidates.user * stations + candidates.station)[choice.taken]
        rate[0, where] = candidates.rate[choice.taken]
        refilled = quick_fill(search.batch, pair, row)
        search.best.keep_better(
            loaded(Links.of(search.batch, pair, row), table, rate, refilled.level, refilled.nu), row
        )
        search.best.keep_better(refilled, row)
    search.bound[row] = np.minimum(search.bound[row], np.maximum(choice.bound, search.best.value[row]))
    return choice.nodes
