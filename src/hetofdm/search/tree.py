"""Branch and bound on the count-split bound, for one realisation and many nodes at a time."""

import time
from typing import NamedTuple

import numpy as np

from hetofdm.bounds.counts.core import Core, joined
from hetofdm.bounds.counts.interior import MAX_STEPS, Effort
from hetofdm.bounds.counts.modes import split, split_points
from hetofdm.fill.fill import fill
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rows import quiet
from hetofdm.search.branching import children, only_assignments, twins
from hetofdm.search.rounding import polished, rounded
from hetofdm.search.search import Search
from hetofdm.search.tightening import Bounded, relaxed, survivors, trimmed

ROUND_OPTIONS = 24_000  # in the nodes of one round
MOST_NODES_A_ROUND = 64
STORED_OPTIONS = 2_000_000  # in the open nodes; beyond that the newest go first, which ends their growth
ACCURACY = 0.1  # of a node's bound, relative to its distance from the cutoff


class _Node(NamedTuple):
    bound: float
    options: int
    family: Core
    row: int


class _Tree:
    def __init__(self, search: Search, root: Core) -> None:
        self.search, self.row = search, int(root.origin[0])
        self.twin = twins(search.batch[root.origin])
        self.nodes = 0
        self.open = [_Node(search.bound[self.row], len(root.options), root, 0)]

    @property
    def cutoff(self) -> float:
        """A node bounded by this cannot beat the best allocation by more than the gap."""
        value = self.search.best.value[self.row]
        margin = 0.999 * min(self.search.gap, 0.5) * np.sign(value)
        return float(max(value * (1 + margin), self.search.cutoff[self.row]))

    @property
    def bound(self) -> float:
        """Nothing that was discarded is worth more than the cutoff, which only rises."""
        discarded = self.cutoff if self.search.best.feasible[self.row] else -np.inf
        return max([discarded, *(node.bound for node in self.open)])

    def _take(self, most: int) -> list[_Node]:
        if sum(node.options for node in self.open) < STORED_OPTIONS:
            self.open.sort(key=lambda node: node.bound)
        taken = [self.open.pop()]
        while self.open and len(taken) < most and (len(taken) + 1) * taken[0].options <= ROUND_OPTIONS:
            taken.append(self.open.pop())
        return taken

    def expand(self, most: int) -> None:
        """Bound up to `most` of the best open nodes, and branch on those that survive."""
        taken = self._take(most)
        self.nodes += len(taken)
        core = joined([node.family[np.array([node.row])] for node in taken])
        core = split(core, split_points(core))
        cutoff = np.full(len(taken), self.cutoff)
        start = trimmed(survivors(core, cutoff), cutoff)
        end, _ = relaxed(
            start, cutoff, Effort(*np.outer([ACCURACY, self.search.gap / 20, MAX_STEPS], np.ones(len(taken))))
        )
        if end.rows.size:
            self._round(end)
        cutoff[:] = self.cutoff
        end = trimmed(end.where(~(end.priced.bound <= cutoff[0])), cutoff)
        if end.rows.size:
            self._branch(end, np.fmin(end.priced.bound, [taken[row].bound for row in end.rows]))
        self.open = [node for node in self.open if node.bound > cutoff[0]]

    def _round(self, end: Bounded) -> None:
        filled = rounded(end.core)
        best = np.lexsort((-filled.value, filled.shortfall))[:1]
        part = end.where(np.arange(len(filled)) == best)
        goal = self.search.goal(part.core.origin)
        self.search.best.keep_better(polished(part.core, part.priced, filled[best], goal), part.core.origin)

    def _branch(self, end: Bounded, bound: Array) -> None:
        settled, pair = only_assignments(end.core)
        if settled.any():  # water-filling is exact
            rows = end.core.origin[settled]
            self.search.best.keep_better(fill(self.search.batch, pair[settled], rows), rows)
        if (rows := np.flatnonzero(~settled)).size:
            part = end.where(~settled)
            family = children(part.core, part.priced.rate, self.twin)
            sizes = np.bincount(family.option_row, minlength=len(family))
            self.open += [_Node(bound[rows[row // 2]], sizes[row], family, row) for row in range(len(family))]


@quiet
def branch(search: Search, root: Core, enough: float, seconds: float, max_nodes: float) -> int:
    """Narrow the gap of the one realisation in `root` to `enough`. Returns the number of nodes."""
    deadline = time.monotonic() + seconds
    tree = _Tree(search, root)
    while tree.open and search.gaps[tree.row] > enough and tree.nodes < max_nodes and time.monotonic() < deadline:
        tree.expand(int(min(MOST_NODES_A_ROUND, max_nodes - tree.nodes)))
        search.bound[tree.row] = min(search.bound[tree.row], tree.bound)
    return tree.nodes
