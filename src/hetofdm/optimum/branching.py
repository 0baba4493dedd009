"""Branch and bound. A node is a mask of allowed (user, station, subcarrier) triples."""

import heapq
import itertools
import time

import numpy as np

from hetofdm.arrays import Array
from hetofdm.batch import Batch, quiet, relative_gap
from hetofdm.dual.function import regret_of, worth
from hetofdm.dual.newton import Relaxation, newton
from hetofdm.dual.selection import UNSPLIT, station_use
from hetofdm.dual.smoothed import shares
from hetofdm.optimum.rounding import dual_rounding, round_and_polish, round_shares
from hetofdm.power.fill import fill
from hetofdm.power.links import Filled

SMALLEST_GAP = 1e-9  # below this, rounding error decides
ROUND_SIZE = 200_000  # gains in one batch of nodes
MOST_NODES_A_ROUND = 256
WARM_SMOOTHING = 0.002

_Node = tuple[float, int, Array, Array | None]  # minus the bound, a tie-breaker, the mask's bits, warm prices


def _stakes(nodes: Batch, share: Array, rate: Array, prices: Array) -> Array:
    """How much the bound is likely to fall once a shared triple is decided.

    Most of the gap comes from fixed-rate users with few subcarriers, for whom part of one matters most.
    """
    users, _, subcarriers = nodes.sizes
    price = prices[:, :users, None, None]
    fixed_rate = price > nodes.weights[..., None, None] * (1 + 1e-9)
    held = np.where(fixed_rate, np.maximum(share.sum(axis=(2, 3), keepdims=True), 0.5), subcarriers)
    return share * (1 - share) * rate**2 * (price / held**4)


class _Tree:
    """The search for one realisation: best bound first, many nodes a batch."""

    def __init__(self, problem: Batch, incumbent: Filled, bound: float, gap: float) -> None:
        self.problem, self.incumbent, self.gap = problem, incumbent, gap
        self.nodes = 0
        self.closed = -np.inf  # the highest bound of all that was discarded
        self._serial = itertools.count()
        self._open: list[_Node] = []
        self._push(bound, problem.gain[0] > 0, None)

    @property
    def bound(self) -> float:
        return max(self.closed, self.incumbent.value[0], -self._open[0][0] if self._open else -np.inf)

    @property
    def cutoff(self) -> float:
        """A node bounded by this cannot beat the incumbent by more than the gap."""
        value = self.incumbent.value[0]
        return value * (1 + 0.999 * min(self.gap, 0.5) * np.sign(value))

    @property
    def finished(self) -> bool:
        return not self._open or -self._open[0][0] <= self.cutoff

    def _push(self, bound: float, allowed: Array, prices: Array | None) -> None:
        heapq.heappush(self._open, (-bound, next(self._serial), np.packbits(allowed), prices))

    def expand(self, most: int) -> None:
        """Bound up to `most` of the best open nodes, and branch on those that survive."""
        taken: list[_Node] = []
        while len(taken) < most and not self.finished:
            taken.append(heapq.heappop(self._open))
        inherited, _, packed, starts = zip(*taken, strict=True)
        self.nodes += len(taken)
        allowed = np.unpackbits(np.array(packed), axis=1, count=self.problem.gain.size).view(bool)
        allowed = allowed.reshape(-1, *self.problem.sizes)
        nodes = self.problem[np.zeros(len(taken), np.intp)].masked(allowed)
        tolerance = min(self.gap / 10, 1e-5)
        if starts[0] is None:
            relaxed = newton(nodes, tolerance)
        else:
            relaxed = newton(nodes, tolerance, start=np.array(starts), smoothing=WARM_SMOOTHING, cutoff=self.cutoff)
        bound = np.minimum(relaxed.value, -np.array(inherited))
        alive = bound > self.cutoff
        self.closed = max(self.closed, bound[~alive].max(initial=-np.inf))
        if alive.any():
            self._branch(nodes[alive], allowed[alive], relaxed[alive], bound[alive])

    def _try_rounding(self, nodes: Batch, relaxed: Relaxation, share: Array, main: Array) -> None:
        if nodes.selects_stations:
            nodes = nodes.at_stations(main)
            share = share * (nodes.gain > 0)
        pair = round_shares(nodes.gain, share, relaxed.centre)
        root = np.zeros(len(nodes), np.intp)
        filled = fill(self.problem, pair, root, 1 / relaxed.centre[:, nodes.sizes[0] :])
        self.incumbent.keep_better(filled, root)
        best = np.lexsort((-filled.value, filled.shortfall))[:1]
        unmasked = self.problem.at_stations(main[best]) if nodes.selects_stations else self.problem
        if len(nodes) >= 16:  # a polish costs about as much as that many nodes
            self.incumbent.keep_better(round_and_polish(unmasked, relaxed[best], pair[best]), root[:1])

    def _branch(self, nodes: Batch, allowed: Array, relaxed: Relaxation, bound: Array) -> None:
        _, stations, subcarriers = nodes.sizes
        share, _, rate = shares(nodes.gain, relaxed.centre, relaxed.tau)
        main, split = station_use(nodes.gain, share, relaxed.centre)
        self._try_rounding(nodes, relaxed, share, main)

        # Forcing a pair onto a subcarrier lowers the bound by its regret: its reduced cost.
        forced = relaxed.value[:, None, None, None] - regret_of(worth(nodes.gain, relaxed.prices)[0])
        hopeless = allowed & (forced <= self.cutoff)
        self.closed = max(self.closed, forced.max(initial=-np.inf, where=hopeless))
        allowed = allowed & ~hopeless

        stake = _stakes(nodes, share * allowed, rate, relaxed.centre).reshape(len(nodes), -1, subcarriers)
        choices = allowed.reshape(stake.shape)
        dispute = np.where(choices.sum(axis=1) > 1, stake.sum(axis=1), -1.0)
        several = allowed.any(axis=3).sum(axis=2) > 1
        split = np.where(several & nodes.selects_stations, split, -1.0)
        for node, mask in enumerate(allowed):
            subcarrier, user = dispute[node].argmax(), split[node].argmax()
            undecided = dispute[node, subcarrier] >= 0
            first, second = mask.copy(), mask
            if split[node, user] > UNSPLIT or (split[node, user] >= 0 and not undecided):
                options = np.flatnonzero(mask[user].any(axis=1))
                station = main[node, user] if main[node, user] in options else options[0]
                first[user, np.arange(stations) != station] = False
                second[user, station] = False
            elif undecided:
                pair = np.where(choices[node, :, subcarrier], stake[node, :, subcarrier], -1.0).argmax()
                first[:, :, subcarrier] = False
                first[pair // stations, pair % stations, subcarrier] = True
                second[pair // stations, pair % stations, subcarrier] = False
            else:  # one assignment is left, and water-filling settles it exactly
                only = np.where(choices[node].any(axis=0), choices[node].argmax(axis=0), -1)
                self.incumbent.keep_better(fill(self.problem, only[None]), np.zeros(1, np.intp))
                continue
            self._push(bound[node], first, relaxed.centre[node])
            self._push(bound[node], second, relaxed.centre[node])


@quiet
def branch_and_bound(batch: Batch, gap: float, time_limit: float, max_nodes: float) -> tuple[Filled, Array, Array]:
    """The best allocations, their bounds and the node counts. Both limits hold for each realisation."""
    gap = max(gap, SMALLEST_GAP)
    started = time.monotonic()
    filled, bound, _ = dual_rounding(batch)
    time_left = time_limit - (time.monotonic() - started) / len(batch)
    nodes = np.zeros(len(batch), int)
    round_size = int(np.clip(ROUND_SIZE // np.prod(batch.sizes), 2, MOST_NODES_A_ROUND))
    for row in np.flatnonzero(relative_gap(bound, filled.value) > gap):  # here the nodes are the batch
        deadline = time.monotonic() + time_left
        only = np.array([row])
        tree = _Tree(batch[only], filled[only], bound[row], gap)
        while not tree.finished and tree.nodes < max_nodes and time.monotonic() < deadline:
            tree.expand(int(min(round_size, max_nodes - tree.nodes)))
        filled[only], bound[row], nodes[row] = tree.incumbent, tree.bound, tree.nodes
    return filled, bound, nodes
