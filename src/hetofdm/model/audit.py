"""The audit, which checks an allocation against its problem."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hetofdm.constraints import CONSTRAINTS
from hetofdm.constraints.base import Use
from hetofdm.kernels.arrays import LN2, Array, from_db, real_number
from hetofdm.model.problem import BaseProblem, check_problem, rate_model
from hetofdm.model.result import Allocation, Result

# Every rule, with "error" for an algorithm that raised. Stored comparisons have them in this order.
_CONSTRAINED = [constraint.rule for constraint in CONSTRAINTS if constraint.rule]
RULES = (*_CONSTRAINED[:3], "negative-power", "assignment", "error", *_CONSTRAINED[3:])


@dataclass(frozen=True, eq=False)
class Audit:
    """What `audit` found: an allocation's rates and constraints, recomputed from its powers alone.

    Attributes:
        user_rate: Rate of each user, shaped (..., users), in the problem's `rate_unit`, up to its queue.
        station_power: Power that each station spends in watts, shaped (..., stations).
        objective: The problem's objective for each realisation, in its `objective_unit`.
        violations: For each rule, which realisations break it. The rules are "assignment" (an index out
            of range, or power without a user), "negative-power" (NaN and infinity too), "power-limit",
            "min-rate", "one-station" (a user of an unsynchronised cluster has several) and, if the problem has
            these constraints, "max-power", "user-power", "equal-rates" and "max-users".
        ok: True for each realisation that breaks no rule.

    Example:
        This allocation spends 5 W of the 4 W allowed.

        >>> import hetofdm as ho
        >>> cnr = [[4, 2, 0.5, 1], [1, 0.5, 2, 4]]
        >>> problem = ho.Problem(cnr, weights=[1, 0], min_rates=[0, 2], power=4)
        >>> report = ho.audit(problem, ho.Allocation(user=[0, 0, 1, 1], power=[2, 1, 1, 1]))
        >>> print(report.ok, report.station_power)
        False [5.]
        >>> [rule for rule, broken in report.violations.items() if broken]
        ['power-limit']
    """

    user_rate: Array
    station_power: Array
    objective: Any
    violations: dict[str, Any]
    ok: Any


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
    """Recompute an allocation's rates from its powers, and check every constraint.

    Args:
        problem: A `Problem` or a `MulticellProblem`.
        allocation: An `Allocation` or a `Result`, with the problem's batch shape and subcarriers.
        tolerance: By what fraction of its limit a constraint may be missed.

    Returns:
        An `Audit`. A broken constraint is reported there, and raises no error.

    Raises:
        ValueError: If the allocation does not have the problem's shape.

    Example:
        >>> import hetofdm as ho
        >>> cnr = [[4, 2, 0.5, 1], [1, 0.5, 2, 4]]
        >>> problem = ho.Problem(cnr, weights=[1, 0], min_rates=[0, 2], power=4)
        >>> report = ho.audit(problem, ho.Allocation(user=[0, 0, 0, 1], power=[1, 1, 1, 1]))
        >>> print(report.ok, report.user_rate.round(2))
        True [4.49 2.32]
    """
    check_problem(problem)
    tolerance = real_number("tolerance", tolerance)
    if not isinstance(allocation, Allocation | Result):
        raise ValueError(f"allocation must be an Allocation or a Result, but got {type(allocation).__name__}")
    user, station = (per_subcarrier(problem, name, getattr(allocation, name)) for name in ("user", "station"))
    return audit_arrays(problem, user, station, per_subcarrier(problem, "power", allocation.power), tolerance)


def audit_arrays(problem: BaseProblem, user: Array, station: Array, power: Array, tolerance: float) -> Audit:
    sound = np.isfinite(power) & (power >= 0)
    served = _is_index(user, problem.n_users) & _is_index(station, problem.n_stations)
    violations = {
        "assignment": (~served & ((user != -1) | (sound & (power > 0)))).any(axis=-1),
        "negative-power": (~sound).any(axis=-1),
    }
    total_power = np.where(sound, power, 0.0).sum(axis=-1)
    user, station = (np.where(served, index, 0).astype(np.intp) for index in (user, station))
    power = np.where(sound & served, power, 0.0)
    use = Use(user, station, power, _carried(problem, user, station, power, tolerance))
    for constraint in CONSTRAINTS:
        if constraint.rule and constraint.applies(problem):
            violations[constraint.rule] = constraint.broken(problem, use, tolerance)[()]
        elif constraint.rule and constraint.always_audited:
            violations[constraint.rule] = np.zeros(problem.batch_shape, bool)[()]
    user_rate = counted_rates(problem, use.total(use.rate, user, problem.n_users))
    objective = problem.objective.of(problem, user_rate, total_power)
    ok = ~np.any(list(violations.values()), axis=0)
    return Audit(user_rate, use.total(power, station, problem.n_stations), objective, violations, ok)


def counted_rates(problem: BaseProblem, user_rate: Array) -> Array:
    for constraint in problem.constraints:
        user_rate = constraint.counted(problem, user_rate)
    return user_rate


def _is_index(values: Array, size: int) -> Array:
    return (values >= 0) & (values < size) & (values == np.floor(values))


def _carried(problem: BaseProblem, user: Array, station: Array, power: Array, tolerance: float) -> Array:
    user_cnr = np.take_along_axis(problem.station_cnr, user[..., None, :, None], axis=-3)[..., 0, :, :]
    cnr = np.take_along_axis(user_cnr, station[..., None], axis=-1)[..., 0]
    snr, rates = power * cnr / from_db(problem.snr_gap_db), rate_model(problem)
    # A level counts as reached within the tolerance.
    nats = rates.carried(snr * (1 + tolerance * rates.discrete))
    return np.asarray(nats / LN2 * (problem.bandwidth or 1.0))
