"""Branch and bound on the count-split bound, for one realisation and many nodes at a time."""

from typing import NamedTuple

import numpy as np

from hetofdm.bounds.counts.core import Core, joined
from hetofdm.bounds.counts.interior import Effort
from hetofdm.bounds.counts.modes import refined, sharpened
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.clock import out_of_time
from hetofdm.kernels.rows import quiet
from hetofdm.kernels.tuning import MEMORY, PATH, TREE
from hetofdm.search.branching import children, only_assignments
from hetofdm.search.rounding import polished, rounded
from hetofdm.search.search import Search
from hetofdm.search.tightening import Alive, relaxed, survivors, trimmed


class _Node(NamedTuple):
    bound: float
    options: int
    family: Core
    row: int


class _Tree:
    def __init__(self, search: Search, root: Core) -> None:
        self.search, self.row = search, int(root.origin[0])
        self.nodes = 0
        self.open = [_Node(search.bound[self.row], len(root.options), root, 0)]

    @property
    def cutoff(self) -> float:
        return self.search.good_enough(self.row, self.search.gap)

    @property
    def bound(self) -> float:
        """Nothing that was discarded is worth more than the cutoff, which only rises."""
        discarded = self.cutoff if self.search.best.feasible[self.row] else -np.inf
        return max([discarded, *(node.bound for node in self.open)])

    def _take(self, most: int) -> list[_Node]:
        if sum(node.options for node in self.open) < MEMORY.stored_options:
            self.open.sort(key=lambda node: node.bound)
        taken = [self.open.pop()]
        while self.open and len(taken) < most and (len(taken) + 1) * taken[0].options <= MEMORY.round_options:
            taken.append(self.open.pop())
        return taken

    def expand(self, most: int) -> None:
        """Bound up to `most` of the best open nodes, and branch on those that survive."""
        taken = self._take(most)
        self.nodes += len(taken)
        core = joined([node.family[np.array([node.row])] for node in taken])
        core = sharpened(refined(core, self.search.noticeable(core.origin)))
        cutoff = np.full(len(taken), self.cutoff)
        start = trimmed(survivors(core, cutoff), cutoff)
        end, _ = relaxed(
            start,
            cutoff,
            Effort(*np.outer([TREE.accuracy, self.search.gap / 20, PATH.most_steps], np.ones(len(taken)))),
        )
        if end.rows.size:
            self._round(end)
        cutoff[:] = self.cutoff
        end = trimmed(end.where(~(end.priced.bound <= cutoff[0])), cutoff)
        if end.rows.size:
            self._branch(end, np.fmin(end.priced.bound, [taken[row].bound for row in end.rows]))
        self.open = [node for node in self.open if node.bound > cutoff[0]]

    def _round(self, end: Alive) -> None:
        filled = rounded(end.core)
        best = np.lexsort((-filled.value, filled.shortfall))[:1]
        part = end.where(np.arange(len(filled)) == best)
        goal = self.search.goal(part.core.origin)
        self.search.best.keep_better(polished(part, filled[best], goal), part.core.origin)

    def _branch(self, end: Alive, bound: Array) -> None:
        settled, pair = only_assignments(end.core)
        if settled.any():  # water-filling is exact
            self.search.offer(pair[settled], end.core.origin[settled])
        if (rows := np.flatnonzero(~settled)).size:
            part = end.where(~settled)
            family = children(part.core, part.priced.rate)
            sizes = np.bincount(family.option_row, minlength=len(family))
            self.open += [_Node(bound[rows[row // 2]], sizes[row], family, row) for row in range(len(family))]


@quiet
def branch(search: Search, root: Core, enough: float, max_nodes: float) -> int:
    """Narrow the gap of the one realisation in `root` to `enough`. Returns the number of nodes."""
    tree = _Tree(search, root)
    while tree.open and search.gaps[tree.row] > enough and tree.nodes < max_nodes and not out_of_time():
        tree.expand(int(min(TREE.nodes_a_round, max_nodes - tree.nodes)))
        search.take_core_bound(root.origin, tree.bound)
    return tree.nodes
