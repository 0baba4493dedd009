"""Allocations near a core's relaxation."""

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.bounds.counts.function import option_regret
from hetofdm.fill.cover import cover
from hetofdm.fill.fill import fill
from hetofdm.fill.links import Filled, link_use
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rows import quiet, smallest_by
from hetofdm.kernels.tuning import MEMORY
from hetofdm.search.polish import polish
from hetofdm.search.shares import round_shares
from hetofdm.search.slots import assign_slots, whole_slots
from hetofdm.search.tightening import Alive


def triples(core: Core) -> Array:
    """Each option's index into a flattened (B, U, C, N) array."""
    _, stations, subcarriers = core.batch.sizes
    return (core.owner[core.options.mode] * stations + core.options.station) * subcarriers + core.options.subcarrier


def dense_shares(core: Core, counted: Array | float = 1.0) -> Array:
    """The options' shares times `counted`, added over each user's modes, shaped (B, U, C, N)."""
    shape = (len(core), *core.batch.sizes)
    return np.bincount(triples(core), core.options.share * counted, int(np.prod(shape))).reshape(shape)


@quiet
def rounded(core: Core, thorough: bool = True) -> Filled:
    """For each row, the assignment with whole counts, or else the rounded shares. A plain cell can do without those."""
    slots = whole_slots(core)
    by_counts = assign_slots(core, slots)
    if not thorough and core.batch.sizes[1] == 1 and core.batch.sizes[2] ** 2 <= MEMORY.largest_assignment:
        return fill(core.batch, by_counts, core.origin)
    # Only shares can tell how to divide subcarriers that are worth the same to several users or stations.
    chosen = slots.mode.take(core.owner) == np.arange(len(core.modes))
    share = dense_shares(core, chosen[core.options.mode] if core.batch.decided_by_modes else 1.0)
    if core.batch.equal_rates:  # a subcarrier that hardly anybody wants would only hold its user back
        share *= share.sum(axis=(1, 2), keepdims=True) > 0.5
    pairs = np.vstack([by_counts, round_shares(share, share)])
    filled = fill(core.batch, pairs, np.tile(core.origin, 2), np.tile(1 / core.power_price, (2, 1)))
    best = filled[: len(core)].copy()
    best.keep_better(filled[len(core) :], np.arange(len(core)))
    return best


@quiet
def polished(alive: Alive, start: Filled, goal: Array) -> Filled:
    """`start` after a local search among the core's options, the least regretted first."""
    core, batch = alive.core, alive.core.batch[alive.core.origin]
    size = batch.size(alive.priced.bound)
    regret = option_regret(core, alive.priced, size)
    regret = smallest_by(triples(core), np.maximum(regret, 0.0), batch.gain.size).reshape(batch.gain.shape)
    if batch.decided_by_modes:  # the links in use stay, and the least regretted others join them
        use = link_use(batch, start.pair) + 0.5 / (1 + regret.min(axis=3) / size[:, None, None])
        batch = batch.masked(batch.allowed_links(np.nan_to_num(use))[..., None])
    if (rows := np.flatnonzero(~start.feasible)).size:
        start = start.copy()
        cost = np.minimum(regret[rows], size[rows, None, None, None])
        start[rows] = fill(batch, cover(batch[rows], start.pair[rows], cost), rows)
    return polish(batch, start, goal, core.power_price, regret, np.isfinite(regret))
