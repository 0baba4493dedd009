"""The damped, projected Newton step that the dual bound and three-dimensional water-filling share.

Prices are positive and span many decades, so a step `d` multiplies them by exp(d). Gradients and
Hessians come scaled by the prices to match.
"""

import numpy as np

from hetofdm.kernels.arrays import Array
from hetofdm.kernels.tolerances import ROUNDING


def pressed_to_edge(gradient: Array, room: Array) -> Array:
    """Where a price is at its lower limit, up to rounding error, and would go lower."""
    return (room > -ROUNDING / 10) & (gradient > 0)


def projected_step(gradient: Array, hessian: Array, room: Array, frozen: Array, radius: Array) -> Array:
    """A descent step with `room <= d`, no longer than `radius` in any variable, and zero where `frozen`.

    The damping |gradient| / radius gives flat directions a step of one radius, and vanishes at the optimum.
    """
    size = gradient.shape[1]
    diagonal = np.arange(size)
    curvature = np.abs(hessian[:, diagonal, diagonal]) * (1 + ROUNDING) + np.abs(gradient) / radius[:, None]
    pinned = frozen | (curvature < 1e-290) | pressed_to_edge(gradient, room)
    idle = pinned.copy()
    step = np.zeros_like(gradient)
    rows: Array | slice = slice(None)
    for _ in range(4):
        # A variable that would cross its limit stops on it, and the others are solved for again.
        matrix = hessian[rows] / curvature[rows, :, None]
        matrix[pinned[rows]] = 0.0
        matrix[:, diagonal, diagonal] = 1.0
        target = np.where(pinned[rows], step[rows], -gradient[rows] / curvature[rows])
        step[rows] = np.linalg.solve(matrix, target[..., None])[..., 0]
        crossing = (step < room) & ~pinned
        np.maximum(step, room, out=step)
        if not crossing.any():
            break
        pinned |= crossing
        rows = np.flatnonzero(crossing.any(axis=1))
    step[idle] = 0.0
    uphill = ~(np.vecdot(gradient, step) < 0)
    if uphill.any():
        step[uphill] = np.where(idle, 0.0, np.maximum(-gradient / curvature, room))[uphill]
    return step / np.maximum(np.abs(step).max(axis=1) / radius, 1.0)[:, None]


def backtrack(rise: Array, slope_before: Array, slope_after: Array) -> Array:
    """The fraction of a rejected step to try next: where the tangents at its two ends cross.

    The functions are nearly piecewise linear, so this lands on the kink that the step overshot.
    """
    crossing = (slope_after - rise) / (slope_after - slope_before)
    return np.where(np.isfinite(crossing), np.clip(crossing, 0.02, 0.8), 0.2)
