"""Branch and bound on the count-split bound: a tree for each realisation, and many nodes at a time."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from hetofdm.bounds.counts.core import Core, joined
from hetofdm.bounds.counts.interior import Effort
from hetofdm.bounds.counts.modes import refined, sharpened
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
    def __init__(self, search: Search, root: Core, max_nodes: float) -> None:
        self.search, self.row = search, int(root.origin[0])
        self.nodes, self.max_nodes = 0, max_nodes
        self.open = [_Node(search.bound[self.row], len(root.options), root, 0)]

    @property
    def cutoff(self) -> float:
        return self.search.good_enough(self.row, self.search.gap)

    def take(self) -> list[_Node]:
        """The best open nodes, as many as make one round."""
        if sum(node.options for node in self.open) < MEMORY.stored_options:
            self.open.sort(key=lambda node: node.bound)
        taken, most = [self.open.pop()], min(TREE.nodes_a_round, self.max_nodes - self.nodes)
        while self.open and len(taken) < most and (len(taken) + 1) * taken[0].options <= MEMORY.round_options:
            taken.append(self.open.pop())
        self.nodes += len(taken)
        return taken

    def prune(self) -> None:
        """Nothing that was discarded is worth more than the cutoff, which only rises."""
        cutoff = self.cutoff
        self.open = [node for node in self.open if node.bound > cutoff]
        discarded = cutoff if self.search.best.feasible[self.row] else -np.inf
        self.search.take_core_bound(np.array([self.row]), max([discarded, *(node.bound for node in self.open)]))


def _round(search: Search, end: Alive) -> None:
    """Round every node, and polish the best of each realisation."""
    filled, origin = rounded(end.core), end.core.origin
    order = np.lexsort((-filled.value, filled.shortfall, origin))
    best = np.isin(np.arange(len(origin)), order[np.diff(origin[order], prepend=-1) != 0])
    search.best.keep_better(polished(end.where(best), filled[best], search.goal(origin[best])), origin[best])


def _expand(search: Search, trees: list[_Tree]) -> None:
    """Bound the best open nodes of each tree, and branch on those that survive."""
    owners, taken = zip(*((tree, node) for tree in trees for node in tree.take()), strict=True)
    core = joined([node.family[np.array([node.row])] for node in taken])
    core = sharpened(refined(core, search.noticeable(core.origin)))
    cutoff = np.array([tree.cutoff for tree in owners])
    effort = Effort(*np.outer([TREE.accuracy, search.gap / 20, PATH.most_steps], np.ones(len(taken))))
    end, _ = relaxed(trimmed(survivors(core, cutoff), cutoff), cutoff, effort)
    if end.rows.size:
        _round(search, end)
    cutoff = np.array([tree.cutoff for tree in owners])
    end = trimmed(end.where(~(end.priced.bound <= cutoff[end.rows])), cutoff)
    if end.rows.size and (end := _unsettled(search, end)).rows.size:
        family = children(end.core, end.priced.rate)
        for row, options in enumerate(np.bincount(family.option_row, minlength=len(family))):
            parent = end.rows[row // 2]
            bound = np.fmin(end.priced.bound[row // 2], taken[parent].bound)
            owners[parent].open.append(_Node(bound, options, family, row))
    for tree in trees:
        tree.prune()


def _unsettled(search: Search, end: Alive) -> Alive:
    """Without the nodes that have only one assignment left. Water-filling is exact for those."""
    settled, pair = only_assignments(end.core)
    if settled.any():
        search.offer(pair[settled], end.core.origin[settled])
    return end.where(~settled)


@quiet
def _grow(search: Search, trees: list[_Tree], enough: float) -> None:
    while not out_of_time():
        gaps = search.gaps
        trees = [tree for tree in trees if tree.open and gaps[tree.row] > enough and tree.nodes < tree.max_nodes]
        if not trees:
            return
        _expand(search, trees)


def branch(search: Search, root: Core, enough: float, max_nodes: float) -> int:
    """Narrow the gap of the one realisation in `root` to `enough`. Returns the number of nodes."""
    tree = _Tree(search, root, max_nodes)
    _grow(search, [tree], enough)
    return tree.nodes


def few_nodes(root: Core) -> int:
    """What dual rounding spends on the one realisation in `root`."""
    return min(TREE.few_nodes, TREE.few_options // (len(root.options) + 1))


def _groves(search: Search, roots: Iterable[Core]) -> Iterator[list[Core]]:
    """Small roots in groups, which share the cost of each call. `children` needs the same twins in all its rows."""
    grove: list[Core] = []
    twins, options = search.batch.twins, 0
    for root in roots:
        options += len(root.options)
        if grove and (options > MEMORY.grove_options or (twins[root.origin] != twins[grove[0].origin]).any()):
            yield grove
            grove, options = [], len(root.options)
        grove.append(root)
    yield grove


def branch_briefly(search: Search, roots: Iterable[Core], enough: float) -> None:
    """`branch` with `few_nodes` for each of the `roots`."""
    for grove in _groves(search, roots):
        _grow(search, [_Tree(search, root, few_nodes(root)) for root in grove], enough)
