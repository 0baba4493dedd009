"""The root of the search: bounds that get tighter and dearer, each rounded to an allocation, while the gap is open."""

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.bounds.counts.function import evaluate
from hetofdm.bounds.counts.interior import MAX_STEPS, Effort
from hetofdm.bounds.counts.modes import first_core, split, split_points
from hetofdm.bounds.sharing.newton import Relaxation, newton
from hetofdm.bounds.sharing.selection import station_use
from hetofdm.bounds.sharing.smoothed import shares
from hetofdm.fill.cover import cover
from hetofdm.fill.fill import quick_fill
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch, relative_gap
from hetofdm.kernels.rows import quiet
from hetofdm.search.polish import polish
from hetofdm.search.rounding import polished, rounded
from hetofdm.search.search import Search
from hetofdm.search.shares import round_shares
from hetofdm.search.slots import assign_slots, priced_by_assignment, whole_slots
from hetofdm.search.tightening import relaxed, survivors, trimmed

# Time sharing is off by about (users / subcarriers)^2 / 10, so its bound need not be solved much finer than that.
FIRST_TOLERANCE, TOLERANCE_RANGE = 0.06, (5e-6, 1e-3)
WITHIN_REACH = 3.0  # the first rounding is polished if its gap is at most this many times the one asked for
FAR = 0.01  # a wider first gap comes from users who need less than a subcarrier
NEAR = 4e-3  # a narrower one comes from users with several each, and one rough round closes most of it
NEAR_UNDER_TABLE = 0.016  # levels add to the gap, and no round takes that away
ROUGH, FINE, FINE_UNDER_TABLE = 0.3, 2e-3, 0.1  # accuracy of a round's bound, relative to the gap that it leaves
ROUGH_STEPS, OPTIONS_A_STEP = 5, 600  # a rough round takes at most that many steps, and more for a larger core
WORTH_POLISH = 1e-3  # the gap above which a rough round's allocation is polished
MOST_ROUNDS = 6
MOST_GAINS, MOST_OPTIONS = 1_200_000, 500_000  # that a core is made from, and relaxed with, in 500 MB


def _round_time_sharing(search: Search, rows: Array, relaxation: Relaxation) -> Array:
    """Returns the shares that it rounded."""
    batch = search.batch if rows.size == len(search.batch) else search.batch[rows]
    share, regret, rate = shares(batch.smooth, relaxation.centre, relaxation.tau)
    rate_price, power_price = np.split(relaxation.centre, [batch.sizes[0]], axis=1)
    if batch.selects_stations:
        batch = batch.at_stations(station_use(batch.gain, share, relaxation.centre)[0])
    pair = round_shares(
        share * (batch.gain > 0) if batch.selects_stations else share,
        batch.gain * (rate_price[..., None] / power_price[:, None])[..., None],
    )
    filled = quick_fill(batch, cover(batch, pair, regret), nu=1 / power_price)
    gaps = relative_gap(relaxation.value, filled.value)
    if (some := np.flatnonzero((gaps > search.gap) & (gaps <= WITHIN_REACH * search.gap))).size:
        dual = power_price[some], regret[some], rate[some] > 0
        filled[some] = polish(batch[some], filled[some], search.goal(rows[some]), *dual)
    search.best[rows] = filled
    return share


def _assignment_prices(search: Search, core: Core) -> Core:
    """Prices from the best assignment with whole counts, where they lower the bound. Often they close the gap."""
    slots, trial = whole_slots(core), core
    for _ in range(2):
        filled = quick_fill(core.batch, assign_slots(trial, slots), core.origin, 1 / trial.power_price)
        search.best.keep_better(filled, core.origin)
        usable = filled.feasible[:, None] & filled.priced.all(axis=1, keepdims=True)
        power_price = np.where(usable, 1 / filled.nu, trial.power_price)
        followed = trial.modes.rate_price * (power_price / trial.power_price).mean(axis=1)[core.modes.row]
        rate_price = np.where(trial.modes.rate_price > core.weight, followed, 0.0)
        known = usable & (core.modes.most[slots.mode] > 1) & (core.min_rate[slots.mode] > 0)
        rate_price[slots.mode[known]] = filled.level[known]
        trial = trial.at_prices(np.maximum(rate_price, core.weight), trial.subcarrier_price, power_price)
    trial = priced_by_assignment(trial, slots, assign_slots(trial, slots))
    lower = evaluate(trial).bound < evaluate(core).bound
    return core.at_prices(
        np.where(lower[core.modes.row], trial.modes.rate_price, core.modes.rate_price),
        np.where(lower[:, None], trial.subcarrier_price, core.subcarrier_price),
        np.where(lower[:, None], trial.power_price, core.power_price),
    )


def _effort(core: Core, rough: Array, gap: float) -> Effort:
    discrete, options = core.batch.rates.discrete, np.bincount(core.option_row, minlength=len(core))
    most_steps = np.where(rough & (not discrete), ROUGH_STEPS + options // OPTIONS_A_STEP, MAX_STEPS)
    accuracy = np.where(rough, ROUGH, FINE_UNDER_TABLE if discrete else FINE)
    return Effort(accuracy, np.full(len(core), gap / 10), np.minimum(most_steps, MAX_STEPS))


def _one_round(search: Search, core: Core, rough: Array) -> Core:
    """Solve and round the relaxation. Returns the rows whose gap is still open. `rough` is given for the batch."""
    cutoff = search.cutoff[core.origin]
    start = survivors(core, cutoff)
    search.take_bounds(core.origin, start)
    start = trimmed(start.where(search.is_open[start.core.origin]), cutoff)
    search.take_bounds(core.origin[search.is_open[core.origin]], start)
    start = start.where(np.bincount(start.core.option_row, minlength=len(start.core)) <= MOST_OPTIONS)
    end, steps = relaxed(start, cutoff, _effort(core, rough[core.origin], search.gap))
    search.steps[start.core.origin] += steps
    search.take_bounds(start.core.origin, end)
    if (rows := end.core.origin).size:
        filled = rounded(end.core, thorough=False)
        search.best.keep_better(filled, rows)
        if (needy := search.is_open[rows] & (~rough[rows] | (search.gaps[rows] > WORTH_POLISH))).any():
            part = end.where(needy)
            better = polished(part.core, part.priced, filled[needy], search.goal(rows[needy]))
            search.best.keep_better(better, rows[needy])
    return end.core[np.flatnonzero(search.is_open[rows])]


def _tighten(search: Search, core: Core) -> None:
    """Rounds of splitting counts, for as long as they pay."""
    rough = search.gaps < (NEAR_UNDER_TABLE if core.batch.rates.discrete else NEAR)
    for _ in range(MOST_ROUNDS):
        core = _one_round(search, core, rough)
        splits = np.bincount(core.modes.row, split_points(core), len(core)) > 0
        again = splits & ~rough[core.origin]
        search.cores.append(core[np.flatnonzero(~again)])
        if not again.any():
            return
        core = core[np.flatnonzero(again)]
        core = split(core, split_points(core))
    search.cores.append(core)


@quiet
def root_search(batch: Batch, gap: float) -> Search:
    users, _, subcarriers = batch.sizes
    relaxation = newton(batch.smooth, float(np.clip(FIRST_TOLERANCE * (users / subcarriers) ** 2, *TOLERANCE_RANGE)))
    nothing = quick_fill(batch, np.full((len(batch), subcarriers), -1))
    search = Search(batch, gap, nothing, relaxation.value.copy(), relaxation.evaluations)
    if (possible := np.flatnonzero(search.bound > -np.inf)).size == 0:
        return search
    share = _round_time_sharing(search, possible, relaxation[possible])
    if batch.known is not None:
        search.best.keep_better(quick_fill(batch, batch.known), np.arange(len(batch)))
    if np.prod(batch.sizes) > MOST_GAINS:
        return search
    far = search.gaps > FAR
    for rows in (np.flatnonzero(search.is_open & ~far), np.flatnonzero(search.is_open & far)):
        if rows.size:
            core = first_core(
                batch, rows, relaxation[rows], share[np.searchsorted(possible, rows)], search.cutoff[rows]
            )
            core = split(core, split_points(core))
            if far[rows[0]]:
                start = survivors(core, search.cutoff[rows])
                search.take_bounds(rows, start)
                core = _assignment_prices(search, start.core) if start.rows.size else start.core
            if len(core):
                _tighten(search, core)
    return search
