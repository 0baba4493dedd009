"""The time-sharing relaxation in CVXPY: a peer for the benchmark, and an independent check for the tests."""

import warnings

import cvxpy as cp
import numpy as np
from scipy.sparse import csr_array

from hetofdm.model.problem import BaseProblem


def relaxation(problem: BaseProblem, allowed: np.ndarray | None = None) -> tuple[float, float]:
    """The optimum of one realisation by Clarabel (NaN on failure), and the seconds inside the solver.

    The model is vectorised and rescaled so that a typical power is 1. `allowed`, shaped like
    `station_cnr`, restricts the shares.
    """
    users, subcarriers, stations = problem.station_cnr.shape
    limit = problem.station_power
    unit = limit.mean() / subcarriers if np.isfinite(limit).all() else 1 / problem.cnr.mean()
    usable = problem.station_cnr > 0 if allowed is None else allowed & (problem.station_cnr > 0)
    user, subcarrier, station = np.nonzero(usable)
    gain = problem.station_cnr[usable] * unit

    def totals(index: np.ndarray, size: int, values: cp.Expression) -> cp.Expression:
        return csr_array((np.ones(index.size), (index, np.arange(index.size))), (size, index.size)) @ values

    share, power = cp.Variable(gain.size, nonneg=True), cp.Variable(gain.size, nonneg=True)
    # x ln(1 + g p / x), with the gain taken out of the cone where it is large.
    big = np.maximum(gain, 1)
    inside = cp.multiply(1 / big, share) + cp.multiply(gain / big, power)
    rate = totals(user, users, cp.multiply(np.log(big), share) - cp.rel_entr(share, inside)) / np.log(2)
    constraints = [totals(subcarrier, subcarriers, share) <= 1, rate >= problem.min_rates]
    if np.isfinite(limit).all():
        constraints.append(totals(station, stations, power) <= limit / unit)
    goal = cp.Minimize(cp.sum(power)) if problem.minimizes_power else cp.Maximize(problem.weights @ rate)
    model = cp.Problem(goal, constraints)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            model.solve(solver=cp.CLARABEL, max_threads=1)
    except cp.SolverError:
        return np.nan, np.nan
    if model.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        return np.nan, model.solver_stats.solve_time
    return float(model.value) * (unit if problem.minimizes_power else 1), model.solver_stats.solve_time
