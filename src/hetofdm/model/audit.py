"""The audit, which checks an allocation against its problem."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hetofdm.kernels.arrays import LN2, Array, from_db, real_number
from hetofdm.model.problem import BaseProblem, check_problem, rate_model
from hetofdm.model.result import Allocation, Result


@dataclass(frozen=True, eq=False)
class Audit:
    """An allocation's rates and constraints, recomputed from its powers alone.

    Attributes:
        user_rate: Rate of each user, in the problem's `rate_unit`.
        station_power: Power that each station spends, in watts.
        objective: Weighted sum rate, total power if there is no RA user, or energy efficiency.
        violations: For each rule, which realisations break it. The rules are "assignment" (an index out
            of range, or power without a user), "negative-power" (NaN and infinity too), "power-limit",
            "min-rate", "one-station" (a user of an unsynchronised cluster has several) and, if the problem has
            a mask, "max-power".
        ok: True where no rule is broken.
    """

    user_rate: Array
    station_power: Array
    objective: Any
    violations: dict[str, Any]
    ok: Any


def objective_of(problem: BaseProblem, user_rate: Array, power: Array) -> Any:
    """From each user's rate and each subcarrier's power."""
    weighted_rate, total = (problem.weights * user_rate).sum(axis=-1), power.sum(axis=-1)
    if problem.circuit_power is not None:
        return weighted_rate / (problem.circuit_power + total)
    return np.where(problem.minimizes_power, total, weighted_rate)[()]


def per_subcarrier(problem: BaseProblem, name: str, value: ArrayLike | None) -> Array:
    """`value` as an array with one number for each subcarrier of each realisation."""
    shape = (*problem.batch_shape, problem.n_subcarriers)
    if value is None and name == "station" and problem.n_stations == 1:
        return np.zeros(shape)
    values = np.asarray(problem.labels.align(name, value, ["subcarriers"], masked=0 if name == "power" else -1))
    if values.dtype.kind not in "iuf" or values.shape != shape:
        got = "None" if value is None else f"{values.dtype} values of shape {values.shape}"
        raise ValueError(f"{name} must hold one number a subcarrier, in shape {shape}, but got {got}")
    return values.astype(float)


def audit(problem: BaseProblem, allocation: Allocation | Result, *, tolerance: float = 1e-9) -> Audit:
    """Recompute an allocation's rates and check every constraint, to a relative `tolerance`."""
    check_problem(problem)
    tolerance = real_number("tolerance", tolerance)
    if not isinstance(allocation, Allocation | Result):
        raise ValueError(f"allocation must be an Allocation or a Result, but got {type(allocation).__name__}")
    user = per_subcarrier(problem, "user", allocation.user)
    station = per_subcarrier(problem, "station", allocation.station)
    given_power = per_subcarrier(problem, "power", allocation.power)
    sound = np.isfinite(given_power) & (given_power >= 0)
    power = np.where(sound, given_power, 0.0)

    of_user = user[..., None, :] == np.arange(problem.n_users)[:, None]
    of_station = station[..., None, :] == np.arange(problem.n_stations)[:, None]
    served = of_user.any(axis=-2) & of_station.any(axis=-2)
    user_index = np.where(served, user, 0).astype(int)[..., None, :, None]
    station_index = np.where(served, station, 0).astype(int)[..., None]
    user_cnr = np.take_along_axis(problem.station_cnr, user_index, axis=-3)[..., 0, :, :]
    cnr = np.take_along_axis(user_cnr, station_index, axis=-1)[..., 0]
    snr, rates = power * cnr / from_db(problem.snr_gap_db), rate_model(problem)
    # A level counts as reached within the tolerance; a continuous rate gains nothing by that.
    nats, reached = rates.carried(snr), rates.carried(snr * (1 + tolerance))
    nats = np.where(reached > nats * (1 + 2 * tolerance), reached, nats)
    rate = np.where(served, nats / LN2, 0.0) * (problem.bandwidth or 1.0)

    user_rate = (of_user * rate[..., None, :]).sum(axis=-1)
    station_power = (of_station * power[..., None, :]).sum(axis=-1)
    links = (of_user & (power > 0)[..., None, :]) @ np.swapaxes(of_station, -1, -2)
    violations = {
        "assignment": (~served & ((user != -1) | (power > 0))).any(axis=-1),
        "negative-power": (~sound).any(axis=-1),
        "power-limit": (station_power > problem.station_power * (1 + tolerance)).any(axis=-1),
        "min-rate": (user_rate < problem.min_rates * (1 - tolerance)).any(axis=-1),
        "one-station": (links.sum(axis=-1) > 1).any(axis=-1) & (not problem.synchronized),
    }
    if problem.max_power is not None:
        mask = np.take_along_axis(problem.station_mask, station_index, axis=-1)[..., 0]
        violations["max-power"] = (served & (power > mask * (1 + tolerance))).any(axis=-1)
    objective = objective_of(problem, user_rate, power)
    return Audit(user_rate, station_power, objective, violations, ~np.any(list(violations.values()), axis=0))
