"""The root of the search: bounds that get tighter and dearer, each rounded to an allocation, while the gap is open."""

from collections.abc import Iterator

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.bounds.counts.function import evaluate, settled
from hetofdm.bounds.counts.interior import Effort, minimize
from hetofdm.bounds.counts.modes import Guess, first_core, refined, sharpened, with_all_options
from hetofdm.fill.fill import fill
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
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
    core = core.with_(shared=shared, modes=core.modes.with_(rate_price=rate_price))
    search.remember(core)
    return core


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
        search.remember(end.core)
        _round(search, end, rough)
    return end.core[np.flatnonzero(search.is_open[end.core.origin])]


def tighten(search: Search, core: Core, rounds: int) -> None:
    """Rounds of finer modes, for as long as they pay. What stays open is added to the search's cores."""
    rough = search.gaps < ROOT.near
    for _ in range(rounds):
        if len(core) == 0 or out_of_time():
            break
        before = search.gaps
        core = _one_round(search, core, rough)
        finer = refined(core, search.noticeable(core.origin))
        grew = np.bincount(finer.modes.row, minlength=len(core)) > np.bincount(core.modes.row, minlength=len(core))
        # An allocation that is far better than the last rules out much more, and calls for a more accurate bound.
        leapt = (search.gaps < ROOT.rough * before)[core.origin] & core.batch.rates.discrete
        again = (grew | leapt) & ~rough[core.origin]
        search.cores.append(core[np.flatnonzero(~again)])
        if not again.any():
            return
        core = sharpened(finer[np.flatnonzero(again)])
    search.cores.append(_surviving(search, core) if len(core) else core)


def _shortlist(search: Search, core: Core, open_links: Array, rounds: int) -> Core:
    """For one large realisation: find good prices on shortlists, until the options left out cannot matter."""
    rows, rough = core.origin, np.zeros(len(search.batch), bool)
    favoured = np.zeros(open_links.shape, bool)
    core = search.shortlist(core, open_links, favoured)
    if search.batch.rates.discrete:
        core = search.shortlist(settled(core), open_links, favoured)
    for done in range(rounds):
        cutoff, gap = search.cutoff[rows], search.gaps[rows]
        if gap <= max(search.gap, ROOT.enough_if_large) or out_of_time():
            break
        start = refined(core, search.noticeable(rows)) if done else core
        # Prices that are rough for the list lie well inside what it allows, and so suit the other options too.
        effort = Effort(0 * gap, np.minimum(ROOT.rough_if_large * gap, ROOT.far), np.array([PATH.most_steps]))
        core, steps = minimize(start, evaluate(start), cutoff, effort)
        search.steps[rows] += steps
        search.remember(core)
        _round(search, Alive(core, evaluate(core), np.arange(1)), rough)
        favoured |= dense_shares(core) > MODES.in_use
        # Nothing holds the price of an unused mode down but the options that are not on its list.
        modes, lower = core.modes, np.minimum(core.modes.rate_price, start.modes.rate_price)
        modes = modes.with_(rate_price=np.where(modes.share > MODES.in_use, modes.rate_price, lower))
        core = search.shortlist(core.with_(modes=modes), open_links, favoured)
    return core


def _is_large(guess: Guess) -> Array:
    return np.asarray(guess.open_links.sum(axis=(1, 2, 3)) > MEMORY.listed_gains)


def _first_core(search: Search, guess: Guess) -> Core:
    return refined(first_core(search.batch, guess), search.noticeable(guess.origin))


def _first_cores(search: Search, guess: Guess, rounds: int) -> Iterator[Core]:
    """The realisations whose gap is open, in groups that take the same way. Large ones have had their `rounds`."""
    batch, large, is_open = search.batch, _is_large(guess), search.is_open[guess.origin]
    for row in np.flatnonzero(is_open & large)[:, None]:
        search.cores.append(_shortlist(search, _first_core(search, guess[row]), guess.open_links[row], rounds))
    far = search.gaps[guess.origin] > ROOT.far
    for rows in filter(len, (np.flatnonzero(is_open & ~large & kind) for kind in (~far, far))):
        core = with_all_options(_first_core(search, guess[rows]), guess.open_links[rows])
        if batch.rates.discrete or batch.selects_stations:  # there the guesses of the rate prices can be far off
            core = settled(core)
        if far[rows[0]] and batch.is_classic and not batch.with_quota:
            core = _surviving(search, core)
            core = _assignment_prices(search, core) if len(core) else core
        yield core


def _surviving(search: Search, core: Core) -> Core:
    alive = survivors(core, search.cutoff[core.origin])
    search.take_survivors(core.origin, alive)
    return alive.core


def uses_knapsacks(batch: Batch) -> bool:
    """Then they do the work of the interior-point method. Under equal rates, a mode's level and count see as much."""
    return batch.rates.discrete and not batch.equal_rates


def _start(search: Search, rows: Array, rounds: int) -> None:
    batch = search.batch
    if batch.known is not None:
        search.offer(batch.known[rows], rows)
    if uses_knapsacks(batch):
        search.guess, rounds = _from_smooth(search, rows), 0
    else:
        search.guess = (from_time_sharing if time_sharing_helps(batch) else from_dealing)(search, rows)
    for core in _first_cores(search, search.guess, rounds):
        tighten(search, core, rounds)


def _from_smooth(search: Search, rows: Array) -> Guess:
    """Under a table: the assignment, the stations and the prices that are good under Shannon's rate."""
    batch = search.batch[rows]
    smooth = Search(batch.smooth, ROOT.smooth_gap)
    _start(smooth, np.arange(len(rows)), 0 if time_sharing_helps(batch) else ROOT.most_rounds)
    search.steps[rows] += smooth.steps
    search.offer_relieved(smooth.best.pair, rows)
    search.take_bound(rows, smooth.bound)
    assert smooth.guess is not None
    possible = smooth.guess.origin
    return smooth.guess.with_(origin=rows[possible], open_links=batch.gain[possible] > 0)


@quiet
def search_root(search: Search) -> None:
    if (rows := np.flatnonzero(search.is_open)).size:
        _start(search, rows, ROOT.most_rounds)
