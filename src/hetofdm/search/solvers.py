"""The two methods: dual rounding, and branch and bound, which goes on where that stops."""

import time
import warnings
from collections.abc import Iterator

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.clock import out_of_time, within
from hetofdm.kernels.rates import Levels
from hetofdm.kernels.rows import quiet
from hetofdm.kernels.tolerances import SOLVER_NOISE
from hetofdm.kernels.tuning import MEMORY, ROOT, TREE
from hetofdm.objectives.base import Outcome
from hetofdm.search.feasibility import by_integer_programme, first_allocations, lacking
from hetofdm.search.levels import choose_levels, has_levels
from hetofdm.search.packing import packed
from hetofdm.search.root import search_root, uses_knapsacks
from hetofdm.search.search import Search
from hetofdm.search.starts import down_to_time_sharing
from hetofdm.search.tree import branch, branch_briefly, few_nodes


def _open_roots(search: Search, enough: float) -> Iterator[Core]:
    for core in search.cores:
        for row in np.flatnonzero(search.gaps[core.origin] > enough):
            yield core[np.array([row])]


def _by_knapsacks(search: Search, root: Core, enough: float, thorough: bool) -> Core:
    """They let a user divide itself between stations. That matters among few users, where our tree settles it first."""
    (users, stations, _), rates = root.batch.sizes, root.batch.rates
    if isinstance(rates, Levels) and rates.index(root.options.most).sum() <= TREE.tiny:
        return root
    if root.batch.selects_stations and users * stations <= few_nodes(root):
        branch(search, root, enough, few_nodes(root))
    return packed(search, root, enough, thorough) if search.gaps[root.origin] > enough else root


def _start(batch: Batch, gap: float, brief: bool = False) -> Search:
    search = Search(batch, gap)
    search_root(search)
    first_allocations(search)
    if uses_knapsacks(batch) and not brief:
        _ask_easier_problems(search)
    return search


def _prove_if_small(search: Search) -> None:
    """Where few choices of a link and a level are left, HiGHS soon closes the gap."""
    if np.prod(search.batch.sizes) <= TREE.few_gains:
        for root in _open_roots(search, search.gap):
            choose_levels(search, root, search.gap, TREE.few_nodes, TREE.tiny)


def _ask_easier_problems(search: Search) -> None:
    """For a table without any allocation yet: solve for the least power, which in turn asks about Shannon's rate.

    The first spares no subcarrier for gain, and under the second infeasibility is easier to prove.
    """
    batch, rows = search.batch, lacking(search)
    has_weights = batch.weights[rows].any(axis=1)
    if (some := rows[has_weights]).size:
        frugal = dual_rounding(batch[some].for_least_power, TREE.loose_gap)
        search.offer_relieved(frugal.filled.pair, some, frugal.filled.rate)
        search.take_bound(some[frugal.bound == -np.inf], -np.inf)
    if (some := rows[~has_weights]).size:
        smooth = dual_rounding(batch[some].smooth, ROOT.any_gap)
        search.take_bound(some[smooth.bound == -np.inf], -np.inf)


@quiet
def dual_rounding(batch: Batch, gap: float, brief: bool = False) -> Outcome:
    """The iterations are Newton steps."""
    search = _start(batch, gap, brief)
    enough = max(
        gap, TREE.loose_gap_of_selections if batch.selects_stations and not batch.rates.discrete else TREE.loose_gap
    )
    to_branch = []
    for root in () if brief else _open_roots(search, enough):
        if uses_knapsacks(batch):
            root = _by_knapsacks(search, root, enough, thorough=False)
        if has_levels(root) and not batch.equal_rates:
            choose_levels(search, root, enough, TREE.few_nodes, TREE.few_candidates)
        else:
            by_integer_programme(search, root)
            to_branch.append(root)
    branch_briefly(search, to_branch, enough)
    if uses_knapsacks(batch) and not brief:
        _prove_if_small(search)
        down_to_time_sharing(search)
    return Outcome(search.best, search.steps, search.bound, search.gap, enough)


def _explain_open_gap(search: Search, row: int) -> None:
    """For a search that has ended within its limits. A gap of mere rounding error needs no word."""
    if search.gaps[row] <= max(search.gap, SOLVER_NOISE):
        return
    if search.unlisted[row] > search.cutoff[row]:
        reason = "the cell is so large that only a shortlist of each user's subcarriers was searched"
    elif search.batch.rates.discrete:
        reason = f"HiGHS could not settle the choices that remain, of which it takes {MEMORY.most_candidates:,} at most"
    else:
        reason = "rounding error keeps the powers and the bound apart"
    warnings.warn(f"branch and bound stopped above the gap asked for, with time left: {reason}", stacklevel=1)


@quiet
def branch_and_bound(batch: Batch, gap: float, time_limit: float, max_nodes: float) -> Outcome:
    """The iterations are nodes. Both limits hold for each realisation."""
    started = time.monotonic()
    search = _start(batch, gap)
    time_left = time_limit - (time.monotonic() - started) / len(batch)
    nodes = np.zeros(len(batch), int)
    for root in _open_roots(search, search.gap):
        with within(time_left):
            if uses_knapsacks(batch):
                root = _by_knapsacks(search, root, search.gap, thorough=True)
            elif batch.rates.discrete:
                nodes[root.origin] = branch(search, root, search.gap, min(max_nodes, TREE.few_nodes))
            if has_levels(root):
                left = max_nodes - nodes[root.origin[0]]
                nodes[root.origin] += choose_levels(search, root, search.gap, left, MEMORY.most_candidates)
            else:
                by_integer_programme(search, root)
                nodes[root.origin] = branch(search, root, search.gap, max_nodes)
            if nodes[root.origin[0]] < max_nodes and not out_of_time():
                _explain_open_gap(search, root.origin[0])
    return Outcome(search.best, nodes, search.bound, search.gap, search.gap)


def within_assignment(batch: Batch, brief: bool = False) -> Outcome:
    """For a batch that leaves each subcarrier one link: branch and bound, with a limit that repeats exactly."""
    return branch_and_bound(batch, TREE.fill_gap, np.inf, 0 if brief else TREE.fill_work // batch.sizes[2] ** 2)
