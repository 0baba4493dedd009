"""A problem with a table as the plain integer model for HiGHS: a peer for the benchmark, and a check for the tests."""

import time

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from hetofdm.model.problem import BaseProblem


def solve_with_highs(
    problem: BaseProblem, gap: float, time_limit: float = np.inf, power_cost: float = 0.0
) -> tuple[float, float, float]:
    """The best objective (NaN if none), the proven bound, and the seconds spent solving.

    There is a binary for each user, subcarrier, station and level. `power_cost` is taken from the rate for each watt.
    """
    users, subcarriers, stations = problem.station_cnr.shape
    bits = problem.table.bits
    with np.errstate(divide="ignore"):
        power = 10 ** ((problem.table.snr_db + problem.snr_gap_db) / 10) / problem.station_cnr[..., None]
    limit = np.minimum(problem.station_power, problem.station_mask)[..., None]
    allowed = (power <= limit) & np.isfinite(power) & (bits <= (problem.max_bits or np.inf))
    user, subcarrier, station, level = np.nonzero(allowed)
    power, rate = power[allowed], bits[level] * (problem.bandwidth or 1)
    links = 0 if problem.synchronized else users * stations  # binaries for a user's station
    width = max(user.size + links, 1)

    def totals(index: np.ndarray, values: np.ndarray | float, size: int, first: int = 0) -> csr_array:
        return csr_array((np.broadcast_to(values, index.shape), (index, first + np.arange(index.size))), (size, width))

    constraints = [
        LinearConstraint(totals(subcarrier, 1.0, subcarriers), ub=1),
        LinearConstraint(totals(user, rate, users), lb=problem.min_rates),
        LinearConstraint(totals(station, power / problem.station_power[station], stations), ub=1),
    ]
    if links:
        uses = totals(user * stations + station, 1.0, links) - totals(np.arange(links), subcarriers, links, user.size)
        constraints.append(LinearConstraint(uses, ub=0))
        constraints.append(LinearConstraint(totals(np.arange(links) // stations, 1.0, users, user.size), ub=1))
    cost, scale = np.zeros(width), 1e3  # HiGHS also stops at an absolute gap of 1e-6
    cost[: user.size] = power if problem.minimizes_power else power_cost * power - problem.weights[user] * rate
    options = {"mip_rel_gap": gap, "time_limit": time_limit}
    started = time.process_time()
    found = milp(scale * cost, integrality=1, bounds=Bounds(0, 1), constraints=constraints, options=options)
    seconds, unit = time.process_time() - started, (1 if problem.minimizes_power else -1) / scale
    if found.x is None:
        return np.nan, np.nan, seconds
    return unit * scale * cost @ found.x.round(), unit * found.mip_dual_bound, seconds
