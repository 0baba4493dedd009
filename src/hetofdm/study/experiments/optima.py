"""Experiments that need the true optimum: by exhaustive search (3.2.2), and by branch and bound."""

import importlib
import math

import numpy as np

from hetofdm.kernels.arrays import Array
from hetofdm.methods import METHODS, dual_bound, solve
from hetofdm.methods.single_user import sum_rate, waterfill
from hetofdm.model.problem import BaseProblem, Problem
from hetofdm.model.result import Result
from hetofdm.search.exhaustive import MAX_ASSIGNMENTS
from hetofdm.study.experiments.base import RATE, RATE_OR_POWER, Record, Settings, Streams, experiment
from hetofdm.study.experiments.draws import draw_problem, unsynchronized
from hetofdm.study.experiments.race import Race, stop_options
from hetofdm.study.experiments.scenarios import cell_scenario, cluster_scenario, with_scenario

FINE = 1e-9  # the gaps measured here are far below the bound's usual tolerance


def _enumerable(settings: Settings) -> str | None:
    scenario = settings["scenario"]
    users = scenario["ra_users"] + scenario["ma_users"]
    if users > 1 and scenario["subcarriers"] > (most := int(math.log(MAX_ASSIGNMENTS, users) + 1e-9)):
        return f"exhaustive search with {users} users takes at most {most} subcarriers"
    return cell_scenario(settings)


def _gap_record(problem: BaseProblem, exact: Result) -> Record:
    bound = np.where(exact.status == "infeasible", -np.inf, dual_bound(problem, tolerance=FINE).value)
    return Record().add("bound", bound, RATE).add("optimum", exact.objective, RATE)


@experiment("rate_region", uses=("channel",), impossible=_enumerable)
def rate_region(settings: Settings, streams: Streams) -> Record:
    """One channel, with the first user's minimum rate rising to the most that it can have."""
    one = draw_problem(settings, streams)[0]
    most = sum_rate(one.cnr[0], waterfill(one.cnr[0], power=one.power))
    min_rates = np.zeros((settings["steps"] + 1, one.n_users))
    min_rates[:, 0] = np.linspace(0, most * (1 - 1e-7), len(min_rates))
    problem = Problem(np.broadcast_to(one.cnr, (len(min_rates), *one.cnr.shape)), one.weights, min_rates, one.power)
    record = Record()
    for name, values in _gap_record(problem, solve(problem, "exhaustive")).values.items():
        record.add(name, values[None], RATE, min_rate=min_rates[:, 0])
    return record


@experiment("duality_gap", "subcarriers", uses=("channel",), impossible=_enumerable)
def duality_gap(settings: Settings, streams: Streams) -> Record:
    problem = draw_problem(settings, streams)
    return _gap_record(problem, solve(problem, "exhaustive"))


def proof_options(settings: Settings) -> Settings:
    # A node limit, unlike a time limit, gives the same numbers on every machine.
    return {"gap": settings["gap"], "max_nodes": settings["max_nodes"], "time_limit": math.inf}


def unproven(result: Result) -> Array:
    return np.isin(result.status, ["feasible", "not-found"])


@experiment("true_gap", "subcarriers", uses=("channel",), impossible=cell_scenario)
def true_gap(settings: Settings, streams: Streams) -> Record:
    problem = draw_problem(settings, streams)
    exact = solve(problem, "branch-and-bound", **proof_options(settings))
    return _gap_record(problem, exact).add("unproven", unproven(exact), "1")


@experiment("proven_optimum", "users", uses=("channel", "rho", "skip_rule"), impossible=cell_scenario)
def proven_optimum(settings: Settings, streams: Streams) -> Record:
    problem = draw_problem(settings, streams)
    exact = solve(problem, "branch-and-bound", **proof_options(settings))
    objectives = {
        "issa-5": solve(problem, "issa", iterations=5, skip_rule=settings["skip_rule"]).objective,
        "issa-sic": solve(problem, "issa-sic", **stop_options(settings, problem)).objective,
        "equal-rate-5": solve(problem, "equal-rate", iterations=5, skip_rule=settings["skip_rule"]).objective,
        "dual-rounding": solve(problem).objective,
    }
    record = _gap_record(problem, exact).add("unproven", unproven(exact), "1")
    return record.add("objective", np.column_stack(list(objectives.values())), RATE, algorithm=list(objectives))


_FAMILIES = {
    "single-cell": ("issa", "equal-rate"),
    "ma-only": ("issa", "equal-rate", "equal-rate-swap"),
    "synchronized": ("issa",),
    "unsynchronized": ("jbsa",),
}


@experiment(
    "gap_time",
    "kind",
    uses=("channel", "geometry", "rho", "skip_rule"),
    impossible=cluster_scenario,
    points=tuple(_FAMILIES),
)
def gap_time(settings: Settings, streams: Streams) -> Record:
    """Every method that fits the kind of problem, measured against branch and bound's proven bound."""
    kind, scenario = settings["kind"], settings["scenario"]
    if kind == "ma-only":
        users = scenario["ra_users"] + scenario["ma_users"]
        settings = with_scenario(settings, ra_users=0, ma_users=users, power_dbw=None)
    problem = draw_problem(settings if kind.endswith("synchronized") else with_scenario(settings, stations=1), streams)
    problem = unsynchronized(problem) if kind == "unsynchronized" else problem
    race = Race()
    for method in _FAMILIES[kind]:
        rule = {"skip_rule": settings["skip_rule"]} if "skip_rule" in METHODS[method].options else {}
        race.run_each(problem, method, settings["iterations"], **rule)
    race.run(problem, f"{_FAMILIES[kind][0]}-sic", **stop_options(settings, problem))
    importlib.import_module("scipy.optimize")  # or the first method to need it would be timed with its import
    race.run(problem, "dual-rounding")
    exact = race.run(problem, "branch-and-bound", **proof_options(settings))
    families = dict.fromkeys(method for methods in _FAMILIES.values() for method in methods)
    labels = [f"{method}-{count}" for method in families for count in settings["iterations"]]
    record = race.record([*labels, "issa-sic", "jbsa-sic", "dual-rounding", "branch-and-bound"])
    record.add("minimizes_power", problem.minimizes_power, "1")
    return record.add("bound", exact.bound, RATE_OR_POWER).add("unproven", unproven(exact), "1")
