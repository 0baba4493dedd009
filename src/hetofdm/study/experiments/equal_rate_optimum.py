"""Algorithms 8 and 9 against the optimum of their own problem, in which all of a user's subcarriers have one rate."""

import numpy as np

from hetofdm.methods import dual_bound, solve
from hetofdm.study.experiments.base import RATE_OR_POWER, Record, Settings, Streams, experiment
from hetofdm.study.experiments.draws import draw_problem
from hetofdm.study.experiments.equal_rate import SEARCH
from hetofdm.study.experiments.optima import proof_options
from hetofdm.study.experiments.scenarios import cell_scenario, with_scenario


@experiment("equal_rate_optimum", "users", uses=("channel", "skip_rule"), impossible=cell_scenario)
def equal_rate_optimum(settings: Settings, streams: Streams) -> Record:
    """Without overhead. Algorithm 8 takes MA users only, so there all users have fixed rates."""
    users = settings["scenario"]["ra_users"] + settings["scenario"]["ma_users"]
    fixed = with_scenario(settings, ra_users=0, ma_users=users, min_rates=settings["swap_min_rates"], power_dbw=None)
    cases = {
        "equal-rate-swap": (fixed, {"iterations": settings["swap_iterations"]}),
        "equal-rate": (settings, {"iterations": settings["iterations"], "skip_rule": settings["skip_rule"]}),
    }
    columns = []
    for method, (scenario, options) in cases.items():
        free = draw_problem(scenario, streams)
        exact = solve(free.replace(equal_rates=True), "branch-and-bound", **proof_options(settings))
        bound = np.where(exact.status == "infeasible", -np.inf, exact.bound)
        heuristic = solve(free, method, search=SEARCH, **options)
        columns.append((heuristic.objective, exact.objective, bound, dual_bound(free).value))
    record = Record()
    for name, *values in zip(("objective", "best_found", "bound", "free_rate_bound"), *columns, strict=True):
        record.add(name, np.column_stack(values), RATE_OR_POWER, algorithm=list(cases))
    return record
