"""What a method reports, and how that becomes a result's fields in the user's units."""

from dataclasses import dataclass

import numpy as np

from hetofdm.fill.links import Filled
from hetofdm.kernels.arrays import LN2, Array
from hetofdm.kernels.batch import Batch, relative_gap
from hetofdm.kernels.rows import quiet, sum_by
from hetofdm.model.result import FEASIBLE, INFEASIBLE, NOT_FOUND, OPTIMAL

DEFAULT_GAP = 1e-4


@dataclass(frozen=True)
class Outcome:
    """What a method has found so far."""

    filled: Filled
    iterations: Array
    bound: Array | None = None  # -inf proves infeasibility
    gap: float = DEFAULT_GAP  # within this of the bound, an allocation counts as optimal
    overhead: float = 0.0  # nats of each user's rate that carry no data


@quiet
def result_fields(batch: Batch, possible: Array, outcome: Outcome | None) -> dict[str, Array]:
    """A result's fields. `outcome` covers the `possible` rows; the others are infeasible."""
    users, stations, subcarriers = batch.sizes
    pair = np.full((len(batch), subcarriers), -1)
    power, rate = np.zeros(pair.shape), np.zeros(pair.shape)
    value, bound = np.full(len(batch), -np.inf), np.full(len(batch), -np.inf)
    iterations = np.zeros(len(batch), int)
    overhead = tolerance = 0.0
    if outcome is not None:
        filled, overhead, tolerance = outcome.filled, outcome.overhead, outcome.gap
        lit = (filled.power > 0) & filled.feasible[:, None]
        pair[possible] = np.where(lit, filled.pair, -1)
        power[possible], rate[possible] = np.where(lit, filled.power, 0.0), np.where(lit, filled.rate, 0.0)
        value[possible], iterations[possible] = filled.value, outcome.iterations
        bound[possible] = np.nan if outcome.bound is None else outcome.bound
        bound = np.where((bound < value) & (value - bound <= 1e-9 * np.abs(value)), value, bound)  # rounding error
    found = value > -np.inf
    gap = np.where(found & ~np.isnan(bound), relative_gap(bound, value), np.nan)
    user = pair // stations
    return {
        "user": user,
        "station": np.where(pair >= 0, pair % stations, -1),
        "power": power * batch.power_unit[:, None],
        "rate": rate / LN2 * batch.rate_unit,
        "user_rate": np.maximum(sum_by(np.maximum(user, 0), rate, users) - overhead, 0) / LN2 * batch.rate_unit,
        "objective": np.where(found, value * batch.value_unit + 0.0, np.nan),
        "bound": np.where(bound > -np.inf, bound * batch.value_unit + 0.0, np.nan),
        "gap": gap,
        "iterations": iterations,
        "status": np.select([gap <= tolerance, found, bound == -np.inf], [OPTIMAL, FEASIBLE, INFEASIBLE], NOT_FOUND),
    }
