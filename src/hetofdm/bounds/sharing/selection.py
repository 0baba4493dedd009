"""The bound of an unsynchronised cluster (5.3): the best dual optimum over all station selections.

Letting a user keep several stations relaxes the problem, so a partial selection bounds all that complete
it. A tree search on those bounds visits few of the C^(K+Q) selections.
"""

from dataclasses import dataclass

import numpy as np

from hetofdm.bounds.sharing.newton import Relaxation, newton
from hetofdm.bounds.sharing.smoothed import shares
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch, relative_gap
from hetofdm.kernels.rows import Rows, quiet, rank_by
from hetofdm.kernels.tuning import MEMORY, NEWTON


@dataclass
class Selection(Rows):
    station: Array  # (B, U), of the best selection found
    relaxation: Relaxation  # of that selection
    bound: Array  # (B,), on every selection


@dataclass
class _Nodes(Rows):
    row: Array
    allowed: Array  # (nodes, U, C)
    relaxation: Relaxation
    main: Array  # (nodes, U): the station that serves each user most
    split: Array  # (nodes, U): the subcarriers it has elsewhere


def station_use(gain: Array, share: Array, prices: Array) -> tuple[Array, Array]:
    """Each user's main station under these shares, and the share total at its other stations."""
    use = share.sum(axis=3)
    promise = gain.max(axis=3) / prices[:, None, gain.shape[1] :]
    main = np.where(use.max(axis=2) > NEWTON.unsplit, use.argmax(axis=2), promise.argmax(axis=2))
    return main, use.sum(axis=2) - use.max(axis=2)


def _solve(batch: Batch, row: Array, allowed: Array, tolerance: float, **warm: Array) -> _Nodes:
    parts = []
    length = max(1, MEMORY.gains_at_once // int(np.prod(batch.sizes)))
    for start in range(0, len(row), length):
        cut = slice(start, start + length)
        masked = batch[row[cut]].masked(allowed[cut, ..., None])
        if warm:
            first, cutoff = warm["start"][cut], warm["cutoff"][cut]
            relaxed = newton(masked, tolerance, start=first, cutoff=cutoff)
        else:
            relaxed = newton(masked, tolerance)
        share = shares(masked, relaxed.centre, relaxed.tau)[0]
        parts.append(_Nodes(row[cut], allowed[cut], relaxed, *station_use(masked.gain, share, relaxed.centre)))
    return parts[0].joined(*parts[1:])


def _children(nodes: _Nodes) -> tuple[Array, Array]:
    """Each child's parent and allowed stations. A node with no split user has one child: its selection."""
    stations = nodes.allowed.shape[2]
    settled = nodes.split.max(axis=1) < NEWTON.unsplit
    user = nodes.split.argmax(axis=1)
    parent, station = np.nonzero(nodes.allowed[np.arange(len(nodes)), user] & ~settled[:, None])
    allowed = nodes.allowed[parent]
    allowed[np.arange(parent.size), user[parent]] = station[:, None] == np.arange(stations)
    complete = nodes.main[settled][..., None] == np.arange(stations)
    return np.concatenate([parent, np.flatnonzero(settled)]), np.concatenate([allowed, complete])


def _rank(nodes: _Nodes) -> Array:
    """Each node's place among those of its realisation, the highest bound first."""
    return rank_by(nodes.row, -nodes.relaxation.value)


@quiet
def select_stations(batch: Batch, tolerance: float = 1e-6) -> Selection:
    """Dive for a good selection, then search level by level. What the beam drops stays in the bound."""
    count = len(batch)
    users, stations, _ = batch.sizes
    root = _solve(batch, np.arange(count), np.ones((count, users, stations), bool), tolerance)
    best = Selection(root.main.copy(), root.relaxation.copy(), root.relaxation.value.copy())
    best.relaxation.value[:] = -np.inf
    for width in (1, NEWTON.widest_beam):
        bound = np.full(count, -np.inf)
        nodes = root
        while len(nodes):
            value = nodes.relaxation.value
            reached = best.relaxation.value[nodes.row]
            cutoff = reached * (1 + tolerance * np.sign(reached))
            complete = (nodes.allowed.sum(axis=2) == 1).all(axis=1)
            leaves = nodes[complete & (value > reached)]
            leaves = leaves[_rank(leaves) == 0]
            best.station[leaves.row] = leaves.allowed.argmax(axis=2)
            best.relaxation[leaves.row] = leaves.relaxation

            going = ~complete & (value > cutoff)
            going[going] = _rank(nodes[going]) < width
            closed = ~going | (nodes.split.max(axis=1) < NEWTON.unsplit)
            np.maximum.at(bound, nodes.row[closed], value[closed])
            nodes, cutoff = nodes[going], cutoff[going]
            if len(nodes):
                parent, allowed = _children(nodes)
                start = nodes.relaxation.centre[parent]
                nodes = _solve(batch, nodes.row[parent], allowed, tolerance, start=start, cutoff=cutoff[parent])
        best.bound[root.row] = np.minimum(best.bound, bound)[root.row]
        root = root[relative_gap(best.bound, best.relaxation.value)[root.row] > 2 * tolerance]
    return best
