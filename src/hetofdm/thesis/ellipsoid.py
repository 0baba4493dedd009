"""The dual bound by the ellipsoid method (Algorithm 1)."""

from dataclasses import dataclass

import numpy as np

from hetofdm.bounds.sharing.function import Domain, DualPoint, evaluate, first_prices, proven
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import Rows, quiet

FIRST_RADIUS = 10.0  # in units of the first guess, times the square root of the dimension
RESTARTS = 8


@dataclass
class _Ellipsoids(Rows):
    """The sets {centre + factor @ u : |u| <= 1}. Unlike factor @ factor.T, this form cannot go indefinite."""

    row: Array
    batch: Batch
    domain: Domain
    floor: Array
    least: Array  # the lowest admissible prices
    centre: Array
    factor: Array
    certified: Array  # no point of the first ellipsoid has a lower D


@quiet
def ellipsoid(batch: Batch, tolerance: float = 1e-6, *, overhead: float = 0.0) -> DualPoint:
    """Minimise D to a relative `tolerance`. `overhead` is in nats on each used subcarrier."""
    domain = Domain.of(batch)
    count, size = domain.lower.shape
    users = batch.sizes[0]
    guess = first_prices(batch, domain)
    best = DualPoint(evaluate(batch, domain, guess, overhead)[0], guess, np.ones(count, int), np.ones(count, bool))
    rows = np.flatnonzero(~batch.starved)
    for _ in range(RESTARTS):
        if rows.size == 0:
            break
        centre = best.prices[rows]
        # Users compete for subcarriers, so any of their prices may reach the order of the highest.
        scale = np.hstack([np.repeat(centre[:, :users].max(axis=1, keepdims=True), users, 1), centre[:, users:]])
        axes = FIRST_RADIUS * np.sqrt(size) * scale
        part = domain[rows]
        first = _Ellipsoids(
            rows,
            batch[rows],
            part,
            batch.floor[rows],
            part.admit(1e-12 * centre),
            centre,
            axes[..., None] * np.eye(size),
            np.full(rows.size, -np.inf),
        )
        _shrink(first, best, tolerance, overhead)
        # D is convex, so a minimum well inside the first ellipsoid is global. Elsewhere, start again wider.
        outside = np.linalg.norm((best.prices[rows] - centre) / axes, axis=1) > 0.5
        rows = rows[outside & (best.value[rows] >= batch.floor[rows])]
    best.converged[rows] = False
    best.value = proven(batch, domain, best.prices, best.value)
    return best


def _shrink(live: _Ellipsoids, best: DualPoint, tolerance: float, overhead: float) -> None:
    size = live.centre.shape[1]
    for _ in range(120 * size * (size + 1)):
        row = live.row
        prices = np.maximum(live.centre, live.least)
        value, normal = evaluate(live.batch, live.domain, prices, overhead)
        best.evaluations[row] += 1
        lower = value < best.value[row]
        best.value[row[lower]], best.prices[row[lower]] = value[lower], prices[lower]

        # A centre outside the domain is cut off by the limit it breaks most, not by a subgradient.
        beyond = (live.least - live.centre) / np.linalg.norm(live.factor, axis=2)
        stray = beyond.max(axis=1) > 0
        normal[stray] = -np.eye(size)[beyond[stray].argmax(axis=1)]
        direction = (normal[:, None, :] @ live.factor)[:, 0]
        reach = np.linalg.norm(direction, axis=1)
        live.certified = np.where(stray, live.certified, np.maximum(live.certified, value - reach))
        direction /= reach[:, None]
        shift = (live.factor @ direction[..., None])[..., 0]
        live.centre = live.centre - shift / (size + 1)
        squeeze = 1 - np.sqrt((size - 1) / (size + 1))
        live.factor = size / np.sqrt(size**2 - 1) * (live.factor - squeeze * shift[..., None] * direction[:, None])

        least = best.value[row]
        solved = (least - live.certified <= tolerance * np.abs(least) + 1e-90) | (least < live.floor)
        best.converged[row] = solved
        finished = solved | ~(reach > 0)
        if finished.all():
            return
        if finished.any():
            live = live[~finished]
