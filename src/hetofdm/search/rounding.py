"""Allocations near a core's relaxation."""

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.bounds.counts.function import Priced, option_regret
from hetofdm.fill.cover import cover
from hetofdm.fill.fill import quick_fill
from hetofdm.fill.links import Filled, Links, home_stations
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rows import largest_by, quiet
from hetofdm.search.polish import polish
from hetofdm.search.shares import round_shares
from hetofdm.search.slots import LARGEST_ASSIGNMENT, assign_slots, whole_slots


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
    if not thorough and core.batch.sizes[1] == 1 and core.batch.sizes[2] ** 2 <= LARGEST_ASSIGNMENT:
        return quick_fill(core.batch, by_counts, core.origin)
    # Only shares can tell how to divide subcarriers that are worth the same to several users or stations.
    chosen = slots.mode.take(core.owner) == np.arange(len(core.modes))
    share = dense_shares(core, chosen[core.options.mode] if core.batch.selects_stations else 1.0)
    pairs = np.vstack([by_counts, round_shares(share, share)])
    filled = quick_fill(core.batch, pairs, np.tile(core.origin, 2), np.tile(1 / core.power_price, (2, 1)))
    best = filled[: len(core)].copy()
    best.keep_better(filled[len(core) :], np.arange(len(core)))
    return best


@quiet
def polished(core: Core, priced: Priced, start: Filled, goal: Array) -> Filled:
    """`start` after a local search among the core's options, the least regretted first."""
    batch = core.batch[core.origin]
    regret = option_regret(core, priced, np.abs(priced.bound))
    regret = -largest_by(triples(core), -np.maximum(regret, 0.0), batch.gain.size).reshape(batch.gain.shape)
    if batch.selects_stations:
        links = Links.of(batch, start.pair)
        idle = ~(start.pair[:, None] // batch.sizes[1] == np.arange(batch.sizes[0])[:, None]).any(axis=2)
        batch = batch.at_stations(np.where(idle, regret.min(axis=3).argmin(axis=2), home_stations(links)))
    if (rows := np.flatnonzero(np.isinf(start.shortfall))).size:
        start = start.copy()
        cost = np.minimum(regret[rows], np.abs(priced.bound[rows, None, None, None]))
        start[rows] = quick_fill(batch, cover(batch[rows], start.pair[rows], cost), rows)
    return polish(batch, start, goal, core.power_price, regret, np.isfinite(regret))
