"""The thesis's heuristics against the dual bound (3.4, 5.4)."""

import numpy as np

from hetofdm.methods import dual_bound, solve
from hetofdm.model.problem import BaseProblem, realizations
from hetofdm.model.scaling import batch_of
from hetofdm.study.experiments.base import RATE, Record, Settings, Streams, experiment
from hetofdm.study.experiments.draws import draw_problem, unsynchronized
from hetofdm.study.experiments.race import Race, stop_options
from hetofdm.study.experiments.scenarios import cell_scenario, cluster_scenario, with_scenario
from hetofdm.thesis.start import estimated_power

CELL = ("channel", "rho", "skip_rule")
CLUSTER = (*CELL, "geometry")


def families(problem: BaseProblem) -> dict[str, BaseProblem]:
    """The heuristics of a sweep, each with its form of the problem."""
    return {"issa": problem} | ({"jbsa": unsynchronized(problem)} if problem.n_stations > 1 else {})


@experiment("cell_users", "users", uses=CELL, impossible=cell_scenario)
@experiment("cell_subcarriers", "subcarriers", uses=CELL, impossible=cell_scenario)
@experiment("cluster_users", "users", uses=CLUSTER, impossible=cluster_scenario)
@experiment("cluster_subcarriers", "subcarriers", uses=CLUSTER, impossible=cluster_scenario)
@experiment("cluster_stations", "stations", uses=CLUSTER, impossible=cluster_scenario)
def heuristics(settings: Settings, streams: Streams) -> Record:
    """ISSA, and for a cluster JBSA on the same channels, with and without sorting and the stop test."""
    problem = draw_problem(settings, streams)
    bound = dual_bound(problem).value
    counts = [*settings["iterations"], settings.get("settled_iterations", 0)]
    race = Race()
    for method, kind in families(problem).items():
        race.run_each(kind, method, counts, skip_rule=settings["skip_rule"])
        race.run(kind, f"{method}-sic", **stop_options(settings, problem))
    return race.record().add("bound", bound, RATE)


@experiment("feasibility", "users", uses=("channel",), impossible=cell_scenario)
def feasibility(settings: Settings, streams: Streams) -> Record:
    """Whether each draw is proven infeasible, or has an allocation. A few are neither.

    Any allocation will do, so dual rounding gets only the draws in which one iteration of ISSA finds none.
    """
    problem = draw_problem(settings, streams)
    objective, batch = solve(problem, "issa", iterations=1).objective, batch_of(problem)
    infeasible, hard = np.zeros(len(batch), bool), np.flatnonzero(np.isnan(objective))
    if hard.size:
        result = solve(realizations(problem, hard))
        objective = np.array(objective)
        objective[hard], infeasible[hard] = result.objective, result.status == "infeasible"
    record = Record().add("infeasible", infeasible, "1").add("objective", objective, RATE)
    return record.add("estimated_load", estimated_power(batch) / batch.power[:, 0], "Algorithm 3's power over P")


def _readings(settings: Settings) -> dict[str, Settings]:
    """Figure 5.11's caption and its text name other users. The keys are the prefixes of each one's variables."""
    text = with_scenario(settings, **settings["text_users"] or {})
    return {"": settings} | ({"text_": text} if text != settings else {})


def _impossible_reading(settings: Settings) -> str | None:
    return next(filter(None, map(cluster_scenario, _readings(settings).values())), None)


@experiment("station_selection", "subcarriers", uses=CLUSTER, impossible=_impossible_reading)
def station_selection(settings: Settings, streams: Streams) -> Record:
    record = Record()
    for prefix, reading in _readings(settings).items():
        problem = draw_problem(reading, streams)
        loose = unsynchronized(problem)
        objective = solve(loose, "jbsa-sic", **stop_options(reading, problem)).objective
        record.add(f"{prefix}synchronized_bound", dual_bound(problem).value, RATE)
        record.add(f"{prefix}bound", dual_bound(loose).value, RATE)
        record.add(f"{prefix}objective", objective[:, None], RATE, algorithm=["jbsa-sic"])
    return record
