"""A first allocation where rounding has found none: by ways that ask for nothing but the constraints."""

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.fill.cover import dealt
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.clock import out_of_time
from hetofdm.kernels.tuning import ROOT, TREE
from hetofdm.search.levels import choose_levels
from hetofdm.search.root import search_root
from hetofdm.search.search import Search


def lacking(search: Search) -> Array:
    """The realisations with neither an allocation nor a proof that there is none, while there is time."""
    return np.flatnonzero(~search.best.feasible & search.is_open & (not out_of_time()))


def first_allocations(search: Search) -> None:
    """Deal out the subcarriers. If that fails too, search for the least power, which spares no subcarrier for gain."""
    if (rows := lacking(search)).size:
        search.offer(dealt(search.batch[rows]), rows)
    rows = lacking(search)
    if (rows := rows[search.batch.weights[rows].any(axis=1)]).size:
        frugal = Search(search.batch[rows].for_least_power, ROOT.any_gap)
        search_root(frugal)
        search.steps[rows] += frugal.steps
        search.offer(frugal.best.pair, rows)
        search.take_bound(rows[frugal.bound == -np.inf], -np.inf)


def by_integer_programme(search: Search, root: Core) -> None:
    """The last resort for the one realisation in `root`. Under a tight mask, few assignments reach every rate."""
    batch, row = root.batch, root.origin
    if batch.equal_rates and not batch.rates.discrete:
        return
    if batch.ceiling is not None and not batch.rates.discrete and search.gaps[row] > TREE.wide_gap:
        choose_levels(search, root, TREE.wide_gap, TREE.few_nodes, 0)
    elif not search.best.feasible[row]:
        choose_levels(search, root, ROOT.any_gap, TREE.few_nodes, 0)
