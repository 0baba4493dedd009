"""A tiny smooth convex programme on the unit box, solved by SLSQP and then proven by its multipliers."""

import itertools

import numpy as np
from scipy.optimize import minimize, nnls

PROVEN_GAP = 5e-7
VIOLATION = 1e-10


def maximum(objective, slacks, start, lowest=0.0):
    """The point of [lowest, 1] with the highest objective and no negative slack.

    Both functions give a value and its derivative. Raises if the optimum cannot be proven, so no answer is a guess.
    """
    lowest = np.broadcast_to(lowest, start.shape)
    constraint = {"type": "ineq", "fun": lambda x: slacks(x)[0], "jac": lambda x: slacks(x)[1]}
    point = start
    # SLSQP stalls at some points and at some scales of the objective, so further attempts change both.
    for retreat, stretch in itertools.product((0, 1e-3, 0.3), (1, 1, 30, 0.03, 1e3)):
        scale = (abs(objective(point)[0]) or 1.0) / stretch
        point = minimize(
            lambda x, scale=scale: tuple(-part / scale for part in objective(x)),
            point + retreat * (0.5 - point),
            jac=True,
            method="SLSQP",
            bounds=[(low, 1.0) for low in lowest],
            constraints=constraint,
            options={"ftol": 1e-15, "maxiter": 60},
        ).x.clip(lowest, 1.0)
        if _is_proven(objective, slacks, point, lowest):
            return point
    raise ArithmeticError("the reference could not prove its own optimum")


def _is_proven(objective, slacks, point, lowest):
    """With any multipliers, the tangent of the Lagrangian bounds what the rest of the box can add."""
    (value, gradient), (slack, jacobian) = objective(point), slacks(point)
    if slack.min(initial=0.0) < -VIOLATION:
        return False
    identity = np.eye(point.size)
    normals = np.vstack([jacobian, identity, -identity]).T
    room = np.abs(np.concatenate([slack, point - lowest, 1 - point]))
    gradient = gradient / (abs(value) or 1.0)
    multipliers = nnls(np.vstack([normals, room]), np.append(-gradient, 0.0), maxiter=1000)[0]
    return multipliers @ room + np.abs(gradient + normals @ multipliers).sum() <= PROVEN_GAP
