"""From what a method reports to a result's fields: in the user's units, and audited."""

import warnings

import numpy as np

from hetofdm.kernels.arrays import LN2, Array
from hetofdm.kernels.batch import Batch, relative_gap
from hetofdm.kernels.rows import quiet, sum_by
from hetofdm.kernels.tolerances import ROUNDING, SAFETY
from hetofdm.model.audit import audit_arrays, counted_rates
from hetofdm.model.problem import BaseProblem
from hetofdm.model.result import FEASIBLE, INFEASIBLE, NOT_FOUND, OPTIMAL
from hetofdm.objectives.base import Outcome


@quiet
def result_fields(problem: BaseProblem, batch: Batch, outcome: Outcome, step: float | None = None) -> dict[str, Array]:
    """For a `problem` with one batch axis, and its `batch`."""
    filled, (users, stations, _) = outcome.filled, batch.sizes
    lit = (filled.power > 0) & filled.feasible[:, None]
    user, station = (np.where(lit, index, -1) for index in np.divmod(filled.pair, stations))
    power = np.where(lit, filled.power, 0.0) * (1 / batch.watt[:, None])
    found = filled.feasible & _passes_audit(problem, user, station, power, filled.feasible)
    lit &= found[:, None]

    bits = _as_written(problem, step, np.where(lit, filled.rate, 0.0) / LN2)
    user_bits = np.maximum(sum_by(np.maximum(user, 0), bits, users) - outcome.overhead / LN2, 0)
    user_bits = user_bits if step is None or outcome.overhead else _as_written(problem, step, user_bits)
    user_rate = counted_rates(problem, user_bits * batch.rate_unit)
    objective = np.where(found, problem.objective.of(problem, user_rate, power.sum(axis=1)), np.nan)

    value = np.where(found, filled.value, -np.inf)
    bound = np.full(len(batch), np.nan) if outcome.bound is None else outcome.bound
    gap = np.where(found & ~np.isnan(bound), relative_gap(bound, value), np.nan)
    closed = (gap < ROUNDING) & (value - bound <= SAFETY * np.abs(value))
    return {
        "user": np.where(lit, user, -1),
        "station": np.where(lit, station, -1),
        "power": power * lit,
        "rate": bits * batch.rate_unit,
        "user_rate": user_rate,
        "objective": objective,
        "bound": np.where(closed, objective, np.where(np.isfinite(bound), bound * batch.value_unit + 0.0, np.nan)),
        "gap": gap,
        "iterations": outcome.iterations,
        "status": np.select([gap <= outcome.gap, found, bound == -np.inf], [OPTIMAL, FEASIBLE, INFEASIBLE], NOT_FOUND),
    }


def _passes_audit(problem: BaseProblem, user: Array, station: Array, power: Array, claimed: Array) -> Array:
    report = audit_arrays(problem, user, station, power, SAFETY)
    if rules := [rule for rule, broken in report.violations.items() if (broken & claimed).any()]:
        message = f"an allocation was withheld, since it breaks the rule {rules[0]!r}; this is a fault of hetofdm's"
        warnings.warn(message, RuntimeWarning, stacklevel=1)
    return np.asarray(report.ok)


def _as_written(problem: BaseProblem, step: float | None, bits: Array) -> Array:
    """Discrete rates as the user wrote them, without the trace of the way through nats."""
    if step is not None:
        return np.round(bits / step) * step
    if problem.table is None:
        return bits
    levels = np.append(0.0, problem.table.bits)
    return levels[np.searchsorted(levels, bits * (1 - ROUNDING))]
