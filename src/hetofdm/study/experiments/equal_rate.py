"""Equal rates for several users (4.4)."""

import numpy as np

from hetofdm.methods import dual_bound, fill_power, solve, solve_each_iteration
from hetofdm.study.experiments.base import RATE, Record, Settings, Streams, experiment
from hetofdm.study.experiments.draws import draw_problem
from hetofdm.study.experiments.race import timed
from hetofdm.study.experiments.scenarios import any_scenario, cell_scenario

SEARCH = "bisection"  # Algorithm 7, as in the thesis


def _ma_scenario(settings: Settings) -> str | None:
    scenario = settings["scenario"]
    if scenario["ra_users"] or scenario["stations"] > 1 or scenario["min_rates"][0] == 0:
        return "the scenario must have ra_users: 0, stations: 1 and positive min_rates"
    return any_scenario(settings)


@experiment("energy", "ma_users", uses=("channel", "wimax"), impossible=_ma_scenario)
def energy(settings: Settings, streams: Streams) -> Record:
    """Energy for each data bit: Algorithm 8 against water-filling, each with its signalling overhead."""
    problem = draw_problem(settings, streams)
    per_watt = settings["wimax"]["symbol_us"] / problem.min_rates.sum(axis=1, keepdims=True)
    options = {"iterations": settings["iterations"], "search": SEARCH}
    lengths = settings["frame_lengths"]
    overheads = [settings["wimax"]["rate_bits"] / length for length in lengths]  # M/L
    swapped = [solve(problem, "equal-rate-swap", overhead=each, **options).objective for each in overheads]
    bounds = [dual_bound(problem, overhead=each).value for each in overheads]
    record = Record().add("equal_rate", np.column_stack(swapped) * per_watt, "uJ/bit", frame_length=lengths)
    return record.add("bound", np.column_stack(bounds) * per_watt, "uJ/bit", frame_length=lengths)


@experiment("energy_time", "ma_users", uses=("channel", "wimax"), impossible=_ma_scenario)
def energy_time(settings: Settings, streams: Streams) -> Record:
    """Table 4.1. Here a "realisation" is one timed batch."""
    overhead = settings["wimax"]["rate_bits"] / settings["frame_length"]
    seconds = []
    for repeat in streams.indices:
        problem = draw_problem(settings, streams.child(str(repeat), range(settings["batch"])))
        duals = [timed(dual_bound, problem, method, overhead=overhead)[1] for method in ("ellipsoid", "newton")]
        options = {"iterations": settings["iterations"], "search": SEARCH, "overhead": overhead}
        seconds.append([*duals, timed(solve, problem, "equal-rate-swap", **options)[1]])
    methods = ["ellipsoid", "newton", "equal-rate-swap"]
    return Record().add("batch_seconds", np.array(seconds) / settings["batch"], "s a realisation", algorithm=methods)


@experiment("equal_rate_users", "users", uses=("channel", "skip_rule"), impossible=cell_scenario)
def equal_rate_users(settings: Settings, streams: Streams) -> Record:
    """Algorithm 9 without overhead, and TDWF on its assignment before Algorithm 7 trims that."""
    problem = draw_problem(settings, streams)
    counts = settings["iterations"]
    options = {"iterations": max(counts), "skip_rule": settings["skip_rule"]}
    trimmed = list(solve_each_iteration(problem, "equal-rate", search=SEARCH, **options))
    whole = list(solve_each_iteration(problem, "equal-rate", search="none", **options))
    objectives = {f"equal-rate-{count}": trimmed[count - 1].objective for count in counts}
    objectives |= {f"tdwf-{count}": fill_power(problem, whole[count - 1].user).objective for count in counts}
    record = Record().add("objective", np.column_stack(list(objectives.values())), RATE, algorithm=list(objectives))
    return record.add("bound", dual_bound(problem).value, RATE)


@experiment("break_even", "users", uses=("channel", "skip_rule", "wimax"), impossible=cell_scenario)
def break_even(settings: Settings, streams: Streams) -> Record:
    """Both strategies' rates before overhead, and the signalling that equal rates save in each frame."""
    problem = draw_problem(settings, streams)
    options = {"iterations": settings["iterations"], "skip_rule": settings["skip_rule"], "search": SEARCH}
    objective = solve(problem, "equal-rate", **options).objective
    saved = settings["wimax"]["rate_bits"] * (problem.n_subcarriers - problem.n_users)
    record = Record().add("objective", objective[:, None], RATE, algorithm=["equal-rate"])
    return record.add("bound", dual_bound(problem).value, RATE).add("saved", np.full(objective.shape, saved), "bit")
