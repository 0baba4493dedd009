"""The root of the search: bounds that get tighter and dearer, each rounded to an allocation, while the gap is open."""

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.bounds.counts.function import evaluate
from hetofdm.bounds.counts.interior import Effort, minimize
from hetofdm.bounds.counts.modes import Guess, first_core, refined, sharpened, with_all_options
from hetofdm.bounds.counts.shortlist import shortlisted
from hetofdm.fill.fill import fill
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.clock import out_of_time
from hetofdm.kernels.rows import quiet
from hetofdm.kernels.tuning import MEMORY, MODES, PATH, ROOT
from hetofdm.search.rounding import dense_shares, polished, rounded
from hetofdm.search.search import Search
from hetofdm.search.slots import assign_slots, priced_by_assignment, whole_slots
from hetofdm.search.starts import from_dealing, from_time_sharing, time_sharing_helps
from hetofdm.search.tightening import Alive, relaxed, survivors, trimmed


def _assignment_prices(search: Search, core: Core) -> Core:
    """Prices from the best assignment with whole counts, where they lower the bound. Often they close the gap."""
    slots, trial, weight = whole_slots(core), core, core.utility.weight
    for _ in range(2):
        filled = fill(core.batch, assign_slots(trial, slots), core.origin, 1 / trial.power_price)
        search.best.keep_better(filled, core.origin)
        usable = filled.feasible[:, None] & filled.priced.all(axis=1, keepdims=True)
        power_price = np.where(usable, 1 / filled.nu, trial.power_price)
        followed = trial.modes.rate_price * (power_price / trial.power_price).mean(axis=1)[core.modes.row]
        rate_price = np.where(trial.modes.rate_price > weight, followed, 0.0)
        known = usable & (core.modes.most[slots.mode] > 1) & (core.utility.least[slots.mode] > 0)
        rate_price[slots.mode[known]] = filled.level[known]
        modes = trial.modes.with_(rate_price=np.maximum(rate_price, weight))
        trial = trial.with_(modes=modes, shared=trial.shared.with_(power_price=power_price))
    trial = priced_by_assignment(trial, slots, assign_slots(trial, slots))
    lower = evaluate(trial).bound < evaluate(core).bound
    shared = core.shared.copy()
    shared[lower] = trial.shared[lower]
    rate_price = np.where(lower[core.modes.row], trial.modes.rate_price, core.modes.rate_price)
    return core.with_(shared=shared, modes=core.modes.with_(rate_price=rate_price))


def _effort(core: Core, rough: Array, gap: float) -> Effort:
    discrete, options = core.batch.rates.discrete, np.bincount(core.option_row, minlength=len(core))
    most_steps = np.where(rough & (not discrete), ROOT.rough_steps + options // ROOT.options_a_step, PATH.most_steps)
    accuracy = np.where(rough, ROOT.rough, ROOT.fine_under_table if discrete else ROOT.fine)
    return Effort(accuracy, np.full(len(core), gap / 10), np.minimum(most_steps, PATH.most_steps))


def _round(search: Search, end: Alive, rough: Array) -> None:
    """Round the relaxation, and polish where that is worth it. `rough` is given for the batch."""
    rows = end.core.origin
    filled = rounded(end.core, thorough=False)
    search.best.keep_better(filled, rows)
    if (needy := search.is_open[rows] & (~rough[rows] | (search.gaps[rows] > ROOT.worth_polish))).any():
        part = end.where(needy)
        search.best.keep_better(polished(part, filled[needy], search.goal(rows[needy])), rows[needy])


def _one_round(search: Search, core: Core, rough: Array) -> Core:
    """Solve and round the relaxation. Returns the rows whose gap is still open."""
    cutoff = search.cutoff[core.origin]
    start = survivors(core, cutoff)
    search.take_survivors(core.origin, start)
    start = trimmed(start.where(search.is_open[start.core.origin]), cutoff)
    search.take_survivors(core.origin[search.is_open[core.origin]], start)
    end, steps = relaxed(start, cutoff, _effort(core, rough[core.origin], search.gap))
    search.steps[start.core.origin] += steps
    search.take_survivors(start.core.origin, end)
    if end.rows.size:
        _round(search, end, rough)
    return end.core[np.flatnonzero(search.is_open[end.core.origin])]


def tighten(search: Search, core: Core) -> None:
    """Rounds of finer modes, for as long as they pay. What stays open is added to the search's cores."""
    rough = search.gaps < ROOT.near
    for _ in range(ROOT.most_rounds):
        if len(core) == 0 or out_of_time():
            break
        before = search.gaps
        core = _one_round(search, core, rough)
        finer = refined(core, search.noticeable(core.origin))
        grew = np.bincount(finer.modes.row, minlength=len(core)) > np.bincount(core.modes.row, minlength=len(core))
        # An allocation that is far better than the last rules out much more, and calls for a more accurate bound.
        again = (grew | (search.gaps < ROOT.rough * before)[core.origin] & core.batch.rates.discrete) & ~rough[
            core.origin
        ]
        search.cores.append(core[np.flatnonzero(~again)])
        if not again.any():
            return
        core = sharpened(finer[np.flatnonzero(again)])
    search.cores.append(core)


def _shortlist(search: Search, core: Core, open_links: Array) -> Core:
    """For one large realisation: find good prices on shortlists, until the options left out cannot matter."""
    rows, everything = core.origin, np.zeros(len(search.batch), bool)
    pairs = np.arange(np.prod(open_links.shape[1:3])).reshape(*open_links.shape[1:3], 1)
    favoured = np.zeros(open_links.shape, bool)
    for done in range(ROOT.most_rounds + 1):
        favoured |= pairs == search.best.pair[rows]
        listed = shortlisted(core, open_links, favoured, ROOT.shortlist)
        search.take_bound(rows, listed.bound)
        search.unlisted[rows], cutoff = listed.unlisted, search.cutoff[rows]
        if not search.is_open[rows] or listed.unlisted <= cutoff or done == ROOT.most_rounds or out_of_time():
            break
        core, steps = minimize(
            listed.core, evaluate(listed.core), cutoff, _effort(listed.core, everything[rows], search.gap)
        )
        search.steps[rows] += steps
        _round(search, Alive(core, evaluate(core), np.arange(1)), everything)
        favoured |= dense_shares(core) > MODES.in_use
        core = refined(core, search.noticeable(rows))
    return listed.core


def _first_cores(search: Search, guess: Guess) -> list[Core]:
    """The realisations whose gap is open, in groups that take the same way."""
    large = guess.open_links.sum(axis=(1, 2, 3)) > MEMORY.listed_gains
    is_open, far = search.is_open[guess.origin], search.gaps[guess.origin] > ROOT.far
    groups = [np.flatnonzero(is_open & ~large & kind) for kind in (~far, far)]
    cores = []
    for rows in filter(len, [*groups, *np.flatnonzero(is_open & large)[:, None]]):
        part = guess[rows]
        core = refined(first_core(search.batch, part), search.noticeable(part.origin))
        core = _shortlist(search, core, part.open_links) if large[rows[0]] else with_all_options(core, part.open_links)
        if far[rows[0]] and not large[rows[0]] and search.batch.is_classic and not search.batch.with_quota:
            start = survivors(core, search.cutoff[part.origin])
            search.take_survivors(part.origin, start)
            core = _assignment_prices(search, start.core) if start.rows.size else start.core
        cores.append(core)
    return cores


@quiet
def search_root(search: Search) -> None:
    batch = search.batch
    if (rows := np.flatnonzero(search.is_open)).size == 0:
        return
    if batch.known is not None:
        search.offer(batch.known[rows], rows)
    guess = (from_time_sharing if time_sharing_helps(batch) else from_dealing)(search, rows)
    for core in _first_cores(search, guess):
        tighten(search, core)
