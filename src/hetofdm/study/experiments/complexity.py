"""How computing time grows with the subcarriers, the users and the stations (Tables 3.1 and 5.1)."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from hetofdm.fill.fill import fill
from hetofdm.methods import dual_bound
from hetofdm.model.problem import BaseProblem
from hetofdm.model.scaling import batch_of
from hetofdm.study.experiments.base import Record, Settings, Streams, experiment
from hetofdm.study.experiments.draws import draw_problem
from hetofdm.study.experiments.scenarios import cluster_scenario, with_scenario, with_size
from hetofdm.study.experiments.stopwatch import in_turns, once
from hetofdm.study.statistics import growth_exponent
from hetofdm.thesis.sweeps import adjust_with_pauses, water_filling

# What part of `batch` each method gets. A search's own batch is its assignments.
SHARES = {"exhaustive": 0, "ellipsoid": 1 / 8, "newton": 1 / 8, "issa": 1, "issa-sic": 1}
POINTS = ("cell-subcarriers", "cell-users", "cluster-subcarriers", "cluster-users", "cluster-stations")
GROUP = 2048  # assignments filled together
ELLIPSOID_TOLERANCE = 1e-3  # the steps are proportional to its logarithm, which leaves their growth alone


def _cases(settings: Settings, varied: str, method: str) -> dict[int, Settings]:
    """The problems that a method is timed on, by size."""
    if method == "exhaustive":
        return _tiny(settings, varied)
    if varied == "users" and method.startswith("issa"):
        # A user's last subcarrier is never offered, so a crowded cell would spare much of the work.
        settings = with_size(settings, "subcarriers", max(settings["subcarriers"]))
    sizes = settings.get(f"{method}_{varied}") or settings[varied]
    return {size: with_size(settings, varied, size) for size in sizes}


def _tiny(settings: Settings, varied: str) -> dict[int, Settings]:
    """Three sizes for exhaustive search, the largest close to `exhaustive_limit` assignments."""
    cell = settings["scenario"]["stations"] == 1
    base = with_scenario(settings, ra_users=1, ma_users=1, stations=1 if cell else 2, min_rates=[1, 2], taps=4)
    pairs = {"subcarriers": 2, "users": 4, "stations": 4}[varied] * base["scenario"]["stations"]
    most = int(math.log(settings["exhaustive_limit"], pairs))
    if varied == "subcarriers":
        return {size: with_scenario(base, subcarriers=size) for size in range(most - 2, most + 1)}
    changes = {size: {"ra_users": size - 1} if varied == "users" else {"stations": size} for size in (2, 3, 4)}
    return {size: with_scenario(base, subcarriers=most, **change) for size, change in changes.items()}


def _impossible(settings: Settings) -> str | None:
    varied = settings["growth"].partition("-")[2]
    cases = [case for method in ("ellipsoid", "newton", "issa") for case in _cases(settings, varied, method).values()]
    return next(filter(None, map(cluster_scenario, cases)), None)


def _enumerate(problem: BaseProblem) -> None:
    """Water-fill every assignment, as 3.2.1 does. The library's own search skips most, as many as luck has it."""
    batch = batch_of(problem)
    users, stations, subcarriers = batch.sizes
    pairs = users * stations
    for start in range(0, pairs**subcarriers, GROUP):
        numbers = np.arange(start, min(start + GROUP, pairs**subcarriers))
        fill(batch, numbers[:, None] // pairs ** np.arange(subcarriers) % pairs, np.zeros_like(numbers))


def _run(method: str, problem: BaseProblem) -> Iterator[Any]:
    if method == "ellipsoid":
        return once(dual_bound, problem, method, tolerance=ELLIPSOID_TOLERANCE)
    if method == "newton":
        return once(dual_bound, problem)
    if method == "exhaustive":
        return once(_enumerate, problem)
    rho = 0.0 if method == "issa-sic" else None
    # One iteration, since the thesis's orders leave out their number.
    return adjust_with_pauses(batch_of(problem), water_filling(shortcuts=False), 1, rho)


@experiment("complexity", "growth", uses=("channel", "geometry"), impossible=_impossible, points=POINTS)
def complexity(settings: Settings, streams: Streams) -> Record:
    """Each method's fitted exponent. Here a "realisation" is a round: one timed batch of each size.

    Exhaustive search is exponential in N, so there the value is the factor for each added subcarrier.
    """
    kind, _, varied = settings["growth"].partition("-")
    settings = with_scenario(settings, stations=1) if kind == "cell" else settings
    growth = np.empty((len(streams.indices), len(SHARES)))
    for row, (index, rng) in enumerate(zip(streams.indices, streams.generators(), strict=True)):
        for column, (method, share) in enumerate(SHARES.items()):
            draws = streams.child(str(index), range(max(int(settings["batch"] * share), 1)))
            problems = {size: draw_problem(case, draws) for size, case in _cases(settings, varied, method).items()}
            if row == 0:
                list(_run(method, problems[min(problems)]))  # a first call is slow
            runs = {size: _run(method, problem) for size, problem in problems.items()}
            sizes, seconds = np.array(list(runs)), np.array([*map(sum, in_turns(runs, rng).values())])
            if method == "exhaustive" and varied == "subcarriers":
                growth[row, column] = 2 ** growth_exponent(2.0**sizes, seconds)
            else:
                growth[row, column] = growth_exponent(sizes, seconds)
    return Record().add("time_growth", growth, "1", algorithm=list(SHARES))
