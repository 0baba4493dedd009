"""The search under a table. What is left of a core is an integer programme, on which HiGHS's cuts beat our tree."""

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.bounds.counts.function import option_regret, snr_prices
from hetofdm.fill.fill import fill
from hetofdm.fill.links import Candidates, Links
from hetofdm.fill.loading import loaded
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.clock import out_of_time
from hetofdm.kernels.rates import Levels
from hetofdm.kernels.rows import first_best, largest_by, quiet, smallest_by
from hetofdm.kernels.tolerances import SAFETY
from hetofdm.kernels.tuning import TREE
from hetofdm.search.integer import Programme, placed
from hetofdm.search.search import Search
from hetofdm.search.tightening import Alive, survivors, trimmed


def has_levels(root: Core) -> bool:
    """Whether finitely many candidates hold an optimum of the one realisation in `root`."""
    return root.batch.rates.discrete or bool(root.batch.saturated[root.origin[0]])


def candidates_of(alive: Alive, cutoff: float) -> tuple[Candidates, Array]:
    """For a core of one row: the rates that an allocation above the `cutoff` may use, and their rising regrets."""
    core, priced, options, rates = alive.core, alive.priced, alive.core.options, alive.core.batch.rates
    budget = (priced.bound - cutoff) * (1 + SAFETY)
    option, rate = rates.choices(priced.rate, options.least, options.most)
    if core.batch.saturated[core.origin[0]]:
        option, rate = np.arange(len(options)), options.most
    worth = core.modes.rate_price[options.mode[option]] * rate - snr_prices(core)[option] * rates.needed(rate)
    best_worth = priced.net + core.shared.subcarrier_price[0, options.subcarrier]
    regret = (option_regret(core, priced, 2 * budget) + best_worth)[option] - worth
    option, rate, regret = (values[~(regret > budget) & (rate > 0)] for values in (option, rate, regret))
    _, stations, subcarriers = core.batch.sizes
    user, station = core.modes.user[options.mode[option]], options.station[option]
    subcarrier = core.batch.twins[core.origin[0], options.subcarrier[option]]
    link, level = (user * stations + station) * subcarriers + subcarrier, np.unique(rate, return_inverse=True)[1]
    distinct = first_best(link * len(rate) + level, -regret)
    order = distinct[np.argsort(regret[distinct], kind="stable")]
    power = rates.needed(rate) / options.gain[option]
    return Candidates(user, station, subcarrier, rate, power)[order], regret[order]


def _offer(search: Search, row: Array, taken: Candidates) -> None:
    """Keep these rates, or better ones for their assignment, if they are the best so far."""
    pair, rate = placed(search.batch[row], taken)
    search.best.keep_better(fill(search.batch, pair, row, like=rate), row)
    if isinstance(search.batch.rates, Levels):
        search.best.keep_better(loaded(Links.of(search.batch, pair, row), search.batch.rates, rate), row)


def _solve(search: Search, core: Core, candidates: Candidates, gap: float, max_nodes: float) -> tuple[float, int]:
    """A bound on the allocations of these candidates, and the number of nodes."""
    row, modes, batch = core.origin, core.modes, search.batch[core.origin]
    size = batch.size(np.append(search.bound[row], search.best.value[row]))
    programme = Programme(batch, candidates, size.max(where=size < np.inf, initial=np.finfo(float).tiny))
    users = batch.sizes[0]
    programme.limit_counts(
        smallest_by(modes.user, modes.fewest, users), largest_by(modes.user, 1.0 * modes.most, users)
    )
    nodes = 0
    while True:
        enough = search.good_enough(row[0], gap / 2)
        solution, taken = programme.solve(gap / 2, max_nodes - nodes, enough)
        nodes += max(solution.nodes, 1)
        if taken is not None:
            _offer(search, row, taken)
        open_gap = solution.bound > search.good_enough(row[0], gap)
        if taken is None or not (batch.logarithmic and open_gap) or nodes >= max_nodes or out_of_time():
            return (-np.inf if solution.bound <= enough and not search.best.feasible[row] else solution.bound), nodes
        programme.add_tangents(np.minimum(np.bincount(taken.user, taken.rate, users), batch.utility.most[0]))


@quiet
def choose_levels(search: Search, root: Core, enough: float, max_nodes: float, most_candidates: float) -> int:
    """Narrow the gap of the one realisation in `root` to `enough`, with ever more of its candidates. Returns the nodes.

    Unless it `has_levels`, the candidates are only samples. They can give an allocation, but no bound.
    """
    row, nodes = root.origin, 0
    count = TREE.first_candidates * root.batch.sizes[2]
    while search.gaps[row] > enough and nodes < max_nodes and not out_of_time():
        alive = trimmed(survivors(root, search.cutoff[row]), search.cutoff[row])
        search.take_survivors(row, alive)
        if alive.rows.size == 0:
            break
        candidates, regret = candidates_of(alive, search.cutoff[row[0]])
        if search.gaps[row] <= TREE.wide_gap and len(candidates) > most_candidates:
            break
        count = len(candidates) if len(candidates) <= 2 * count else count
        bound, more = (
            _solve(search, alive.core, candidates[:count], enough, max_nodes - nodes) if count else (-np.inf, 0)
        )
        nodes += more
        if has_levels(root):
            search.take_core_bound(row, max(bound, alive.priced.bound[0] - regret[count:].min(initial=np.inf)))
        if count >= len(candidates) or 4 * count > max(most_candidates, TREE.last_resort):
            break
        count *= 4
    return nodes
