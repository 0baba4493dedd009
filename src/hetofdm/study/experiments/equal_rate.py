"""Equal rates for several users (4.4)."""

from collections.abc import Callable
from functools import partial

import numpy as np

from hetofdm.fill.links import Links
from hetofdm.kernels.arrays import LN2
from hetofdm.methods import dual_bound, fill_power, solve, solve_each_iteration
from hetofdm.model.scaling import batch_of
from hetofdm.study.experiments.base import PER_REALIZATION, RATE, Record, Settings, Streams, experiment
from hetofdm.study.experiments.draws import draw_problem
from hetofdm.study.experiments.scenarios import any_scenario, cell_scenario, with_scenario
from hetofdm.study.experiments.stopwatch import in_turns, once
from hetofdm.thesis.equal_rate import fill_equal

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


@experiment("energy_time", "ma_users", uses=("channel", "wimax"), impossible=_ma_scenario, whole_grid=True)
def energy_time(settings: Settings, streams: Streams) -> Record:
    """Table 4.1. Here a "realisation" is a round: one timed batch at each grid point."""
    overhead = settings["wimax"]["rate_bits"] / settings["frame_length"]
    methods: dict[str, Callable[..., object]] = {
        "ellipsoid": dual_bound,
        "newton": dual_bound,
        "equal-rate-swap": partial(solve, iterations=settings["iterations"], search=SEARCH),
    }
    grid, rounds = settings["grid"], []
    for index, rng in zip(streams.indices, streams.generators(), strict=True):
        draws = streams.child(str(index), range(settings["batch"]))
        problems = {users: draw_problem(with_scenario(settings, ma_users=users), draws) for users in grid}
        seconds = []
        for method, run in methods.items():
            runs = {users: once(run, problem, method, overhead=overhead) for users, problem in problems.items()}
            seconds.append(np.concatenate(list(in_turns(runs, rng).values())) / settings["batch"])
        rounds.append(np.transpose(seconds))
    return Record().add("batch_seconds", rounds, PER_REALIZATION, ma_users=grid, algorithm=list(methods))


@experiment("equal_rate_users", "users", uses=("channel", "skip_rule"), impossible=cell_scenario)
def equal_rate_users(settings: Settings, streams: Streams) -> Record:
    """Algorithm 9 without overhead, and TDWF on the assignment that its last step, Algorithm 7, leaves."""
    problem = draw_problem(settings, streams)
    counts = settings["iterations"]
    options = {"iterations": max(counts), "skip_rule": settings["skip_rule"], "search": SEARCH}
    results = list(solve_each_iteration(problem, "equal-rate", **options))
    objectives = {f"equal-rate-{count}": results[count - 1].objective for count in counts}
    objectives |= {f"tdwf-{count}": fill_power(problem, results[count - 1].user).objective for count in counts}
    record = Record().add("objective", np.column_stack(list(objectives.values())), RATE, algorithm=list(objectives))
    return record.add("bound", dual_bound(problem).value, RATE)


@experiment("break_even", "users", uses=("channel", "skip_rule", "wimax"), impossible=cell_scenario)
def break_even(settings: Settings, streams: Streams) -> Record:
    """Both strategies' rates before overhead and after that of one frame length, and the signalling saved."""
    problem = draw_problem(settings, streams)
    options = {"iterations": settings["iterations"], "skip_rule": settings["skip_rule"], "search": SEARCH}
    bits, result, batch = settings["wimax"]["rate_bits"], solve(problem, "equal-rate", **options), batch_of(problem)
    overhead = bits / settings["frame_length"]
    # Equal rates pay so little that their assignment can stay.
    net = fill_equal(Links.of(batch, result.user), overhead * LN2)
    record = Record().add("objective", result.objective[:, None], RATE, algorithm=["equal-rate"])
    net_objective = np.where(net.feasible, net.value * batch.value_unit, np.nan)
    record.add("net_objective", net_objective[:, None], RATE, algorithm=["equal-rate"])
    record.add("bound", dual_bound(problem).value, RATE)
    record.add("net_bound", dual_bound(problem, overhead=overhead).value, RATE)
    return record.add("saved", np.full(len(batch), bits * (problem.n_subcarriers - problem.n_users)), "bit")
