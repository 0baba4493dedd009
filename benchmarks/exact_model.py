"""The exact single-cell problem as a mixed-integer convex model for SCIP."""

import time

import numpy as np
import pyscipopt

from hetofdm.model.problem import Problem

TANGENT_LEVELS = (0.3, 0.6, 1.0, 1.5, 2.2, 3.3, 5.0)  # water levels, in units of the mean power a subcarrier


def solve_with_scip(problem: Problem, gap: float, time_limit: float) -> tuple[float, float, float]:
    """The best objective (NaN if none), the proven bound, and the seconds spent solving.

    Beside the big-M rows, each pair gets tangents of the perspective x ln(1 + g p / x). They are valid, and
    bring SCIP's first relaxation close to the time-sharing bound. Building the model is not timed.
    """
    users, subcarriers = problem.cnr.shape
    gain = problem.cnr * problem.power / subcarriers
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParams({"limits/gap": gap, "limits/time": time_limit, "lp/threads": 1, "parallel/maxnthreads": 1})
    chosen, power, rate = (np.empty(gain.shape, object) for _ in range(3))
    for index, g in np.ndenumerate(gain):
        x = chosen[index] = model.addVar(vtype="B")
        p = power[index] = model.addVar(ub=subcarriers)
        r = rate[index] = model.addVar(ub=np.log1p(g * subcarriers))
        model.addCons(p <= subcarriers * x)
        model.addCons(r <= np.log1p(g * subcarriers) * x)
        model.addCons(r <= pyscipopt.log(1 + g * p))
        for level in TANGENT_LEVELS:
            if level * g > 1:
                model.addCons(r <= p / level + (np.log(level * g) - 1 + 1 / (level * g)) * x)
    for column in chosen.T:
        model.addCons(pyscipopt.quicksum(column) <= 1)
    bits = [pyscipopt.quicksum(row) / np.log(2) for row in rate]
    for user in range(users):
        model.addCons(bits[user] >= problem.min_rates[user])
    model.addCons(pyscipopt.quicksum(power.ravel()) <= subcarriers)
    if problem.minimizes_power:
        model.setObjective(pyscipopt.quicksum(power.ravel()) * float(problem.power) / subcarriers)
    else:
        model.setObjective(pyscipopt.quicksum(w * b for w, b in zip(problem.weights, bits, strict=True)), "maximize")
    started = time.perf_counter()
    model.optimize()
    return model.getObjVal() if model.getNSols() else np.nan, model.getDualbound(), time.perf_counter() - started
