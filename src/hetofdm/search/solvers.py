"""The two methods: dual rounding, and branch and bound, which goes on where that stops."""

import time
from collections.abc import Iterator

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.fill.fill import quick_fill
from hetofdm.fill.links import Filled
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import quiet
from hetofdm.search.levels import choose_levels
from hetofdm.search.root import root_search
from hetofdm.search.search import Search
from hetofdm.search.tree import branch
from hetofdm.thesis.sweeps import adjust, water_filling

SMALLEST_GAP = 1e-9  # below this, rounding error decides
LOOSE_GAP = 4e-3  # dual rounding branches a little where its gap is larger
LOOSE_GAP_OF_SELECTIONS = 1e-3  # where users choose stations, a few nodes close much of the gap
FEW_NODES, FEW_OPTIONS = 200, 300_000  # at most, in all those nodes together
FEW_LEVELS = 200  # candidates, under a table


def _open_roots(search: Search, enough: float) -> Iterator[Core]:
    for core in search.cores:
        for row in np.flatnonzero(search.gaps[core.origin] > enough):
            yield core[np.array([row])]


def _ask_the_thesis(search: Search) -> None:
    """Close to infeasibility, the thesis's heuristic sometimes succeeds from its own start."""
    if (rows := np.flatnonzero((search.bound > -np.inf) & ~search.best.feasible)).size:
        *_, (second_try, _) = adjust(search.batch[rows].plain, water_filling(), iterations=20, rho=0.0)
        search.best.keep_better(quick_fill(search.batch, second_try.pair, rows), rows)


def _start(batch: Batch, gap: float) -> Search:
    search = root_search(batch, max(gap, SMALLEST_GAP))
    if batch.rates.discrete and (rows := np.flatnonzero(search.gaps > max(gap, LOOSE_GAP))).size:
        # The smooth problem can be polished and branched on cheaply. Its bound holds, and its assignment is good.
        smooth, bound, steps = dual_rounding(batch[rows].smooth, LOOSE_GAP / 4)
        search.best.keep_better(quick_fill(batch, smooth.pair, rows), rows)
        search.bound[rows] = np.minimum(search.bound[rows], bound)
        search.steps[rows] += steps
    return search


@quiet
def dual_rounding(batch: Batch, gap: float) -> tuple[Filled, Array, Array]:
    """The allocations, their bounds (-inf where infeasibility is proven) and the Newton steps."""
    search = _start(batch, gap)
    enough = max(gap, LOOSE_GAP_OF_SELECTIONS if batch.selects_stations else LOOSE_GAP)
    for root in _open_roots(search, enough):
        if batch.rates.discrete:
            choose_levels(search, root, np.inf, FEW_NODES, FEW_LEVELS)
        else:
            branch(search, root, enough, np.inf, min(FEW_NODES, FEW_OPTIONS // (len(root.options) + 1)))
    _ask_the_thesis(search)
    return search.best, search.bound, search.steps


@quiet
def branch_and_bound(batch: Batch, gap: float, time_limit: float, max_nodes: float) -> tuple[Filled, Array, Array]:
    """The best allocations, their bounds and the node counts. Both limits hold for each realisation."""
    started = time.monotonic()
    search = _start(batch, gap)
    time_left = time_limit - (time.monotonic() - started) / len(batch)
    nodes = np.zeros(len(batch), int)
    for root in _open_roots(search, search.gap):
        if batch.rates.discrete:
            nodes[root.origin] = choose_levels(search, root, time_left, max_nodes, np.inf)
        else:
            nodes[root.origin] = branch(search, root, search.gap, time_left, max_nodes)
    _ask_the_thesis(search)
    return search.best, search.bound, nodes
