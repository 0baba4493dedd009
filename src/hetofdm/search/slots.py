"""From a relaxation's counts to an assignment: with whole counts and fixed prices, the rest is a linear assignment."""

from dataclasses import dataclass

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.bounds.counts.function import option_worth
from hetofdm.bounds.counts.modes import pressed
from hetofdm.fill.cover import topped_up
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rows import first_best, largest_by, quiet, smallest_by
from hetofdm.kernels.tolerances import SAFETY
from hetofdm.kernels.tuning import MEMORY, MODES


@dataclass
class Slots:
    """A mode and a count for each user, all shaped (B, U)."""

    mode: Array
    count: Array  # of subcarriers that the user must get
    greedy: Array  # whether it also takes any subcarrier that is left, which it does above its minimum rate


def _whole_counts(count: Array, fewest: Array, subcarriers: int) -> Array:
    """Round each row's counts so as to keep their total, but within the band and not below `fewest`."""
    count = np.fmin(np.fmax(count, fewest), subcarriers)
    whole = np.floor(count + SAFETY)
    missing = np.minimum(np.round(count.sum(axis=1)), subcarriers) - whole.sum(axis=1)
    whole += np.argsort(np.argsort(whole - count, axis=1, kind="stable"), axis=1) < missing[:, None]
    while (rows := np.flatnonzero((whole.sum(axis=1) > subcarriers) & (whole > fewest).any(axis=1))).size:
        whole[rows, np.where(whole > fewest, (whole - 1) / count, -1.0)[rows].argmax(axis=1)] -= 1
    return whole.astype(np.intp)


def _best_modes(core: Core, merit: Array) -> Array:
    return first_best(core.owner, merit).reshape(len(core), -1)


def _compatible_shares(core: Core) -> Array:
    """The modes' shares, given that the users keep to links that may all be used together. Other modes get -inf."""
    modes, (users, stations, _) = core.modes, core.batch.sizes
    if not core.batch.decided_by_modes:
        return modes.share
    link, serves, share = core.owner * stations + modes.station, modes.most > 0, modes.share + SAFETY
    use = np.bincount(link, share * serves, len(core) * users * stations).reshape(-1, users, stations)
    allowed = core.batch.allowed_links(use, core.origin).take(link) | ~serves
    share = share * allowed * np.where(serves | (not core.batch.with_quota), 1.0, MODES.in_use)
    return np.where(allowed, share / np.bincount(core.owner, share)[core.owner], -np.inf)


@quiet
def whole_slots(core: Core) -> Slots:
    modes, share, need = core.modes, _compatible_shares(core), core.utility.least
    shape = (len(core), core.batch.sizes[0])
    tight = pressed(core)
    greedy = ~tight[_best_modes(core, share)]
    needed = np.where(tight, modes.count, np.fmin(modes.count, np.ceil(need / modes.mean_rate)))
    needed *= (need > 0) | (tight & (modes.fewest > 0))
    count = np.bincount(core.owner, np.maximum(share, 0.0) * needed, greedy.size).reshape(shape)
    fewest = smallest_by(core.owner, np.where(share == -np.inf, np.inf, modes.fewest), greedy.size)
    fewest = np.where(fewest < np.inf, fewest, 0).reshape(shape)
    count = _whole_counts(count, fewest, core.batch.sizes[2])
    wanted = count.take(core.owner)
    misfit = np.maximum(modes.fewest - wanted, 0) * ~greedy.take(core.owner) + np.maximum(wanted - modes.most, 0)
    mode = _best_modes(core, share - misfit)
    return Slots(mode, count, ~tight[mode])


@quiet
def worth_table(core: Core, mode: Array) -> tuple[Array, Array]:
    """What each subcarrier is worth to each user in its `mode` (B, U), and from which station; both (B, U, N)."""
    options, subcarriers = core.options, core.batch.sizes[2]
    own = np.flatnonzero(mode.take(core.owner[options.mode]) == options.mode)
    cell, worth = core.owner[options.mode[own]] * subcarriers + options.subcarrier[own], option_worth(core)[1][own]
    table = largest_by(cell, worth, mode.size * subcarriers)
    station = np.zeros(table.shape, np.intp)
    best = worth == table[cell]
    station[cell[best]] = options.station[own[best]]
    return table.reshape(*mode.shape, -1), station.reshape(*mode.shape, -1)


@quiet
def assign_slots(core: Core, slots: Slots) -> Array:
    """The assignment that is worth most at the core's prices, of those with these counts."""
    from scipy.optimize import linear_sum_assignment  # slow to import, and not always needed

    users, stations, subcarriers = core.batch.sizes
    worth, station = worth_table(core, slots.mode)
    # A subcarrier outside the slots goes to the greedy user who values it most; without one, it can still help another.
    any_greedy = np.asarray(slots.greedy.any(axis=1, keepdims=True))
    offer = np.where((slots.greedy | ~any_greedy)[..., None], worth, -np.inf)
    harmless = 0.0 if core.batch.equal_rates else -np.inf  # otherwise the fill can leave it dark
    owner = np.where(offer.max(axis=1) > harmless, offer.argmax(axis=1), -1)
    fallback = np.maximum(offer.max(axis=1), 0.0) * any_greedy
    finite = np.isfinite(worth)
    penalty = 4 * np.abs(worth).max(axis=2, where=finite, initial=0.0).sum(axis=1) + subcarriers * fallback.max(axis=1)
    cost = np.where(finite, fallback[:, None] - worth, penalty[:, None, None])
    for row in np.flatnonzero(slots.count.sum(axis=1) * subcarriers <= MEMORY.largest_assignment):
        holder = np.repeat(np.arange(users), slots.count[row])
        filled, taken = linear_sum_assignment(cost[row, holder])
        usable = finite[row, holder[filled], taken]
        owner[row, taken[usable]] = holder[filled[usable]]
    chosen = np.take_along_axis(station, np.maximum(owner, 0)[:, None], axis=1)[:, 0]
    return topped_up(core.batch, core.origin, np.where(owner >= 0, owner * stations + chosen, -1), worth, station)


@quiet
def priced_by_assignment(core: Core, slots: Slots, pair: Array) -> Core:
    """With the lowest subcarrier prices at which no user envies another, which are the assignment's dual prices."""
    users, stations, subcarriers = core.batch.sizes
    worth, _ = worth_table(core, slots.mode)
    holds = (pair[:, None] // stations == np.arange(users)[:, None]) & np.isfinite(worth)
    price = np.maximum(np.where(slots.greedy[..., None], worth, 0.0).max(axis=1), 0.0)
    held, envied = np.where(holds, worth, np.inf), np.where(holds, -np.inf, worth)
    for _ in range(min(users, subcarriers) + 1):  # Bellman and Ford's passes
        least_net = (held - price[:, None]).min(axis=2, keepdims=True)
        before, price = price, np.maximum(price, (envied - least_net).max(axis=1))
        if (price == before).all():
            break
    return core.with_(shared=core.shared.with_(subcarrier_price=price))
