"""From a user's problem to a result, in the user's units."""

from collections import deque
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hetofdm.allocation import FEASIBLE, INFEASIBLE, NOT_FOUND, OPTIMAL, Result, per_subcarrier, units_of
from hetofdm.arrays import LN2, Array, real_number, reject
from hetofdm.batch import Batch, pick, quiet, relative_gap, sum_by
from hetofdm.cover import servable
from hetofdm.methods.chunks import in_batch_shape, map_chunks
from hetofdm.methods.discrete import with_discrete_rates
from hetofdm.methods.registry import Method, Outcome, look_up
from hetofdm.power.fill import fill
from hetofdm.power.links import Links, home_stations
from hetofdm.problem import BaseProblem, check_problem


def solve(
    problem: BaseProblem,
    method: str = "dual-rounding",
    *,
    step: float | None = None,
    n_jobs: int = 1,
    progress: bool = False,
    **options: Any,
) -> Result:
    """Allocate subcarriers and power for every realisation of `problem`.

    Args:
        problem: A `Problem` or a `MulticellProblem`.
        method: "dual-rounding", "branch-and-bound", "exhaustive", or one of the thesis's heuristics:
            "issa", "issa-sic", "jbsa", "jbsa-sic", "equal-rate", "equal-rate-swap".
        step: If given, every subcarrier's rate is a multiple of this many bits (Algorithm 15).
        n_jobs: Processes to spread a batch over; -1 uses all cores. The result does not depend on it.
        progress: Show a progress bar on standard error.
        **options: The method's options, such as `gap` and `time_limit`, or `iterations` and `rho`.

    Raises:
        ValueError: For a bad argument, or a method that cannot take this problem.
    """
    check_problem(problem)
    chosen, options = look_up(method, problem, options)
    if step is not None:
        step = real_number("step", step, positive=True)
        if not chosen.takes_step:
            raise ValueError(f"method {method!r} takes no step: rounding would make its rates unequal")
    kernel = partial(_solve_chunk, chosen, options, step)
    return Result(**map_chunks(kernel, problem, n_jobs, progress), method=method, units=units_of(problem))


def solve_each_iteration(problem: BaseProblem, method: str, **options: Any) -> Iterator[Result]:
    """For a problem with one batch axis, the results with `iterations` = 1, 2, ..., from a single run."""
    chosen, options = look_up(method, problem, options)
    batch = Batch.of(problem)
    possible = servable(batch)
    for outcome in chosen.run(batch[possible], **options) if possible.any() else [None] * options.get("iterations", 1):
        yield Result(**_fields(batch, possible, outcome), method=method, units=units_of(problem))


def fill_power(problem: BaseProblem, user: ArrayLike, station: ArrayLike | None = None) -> Result:
    """The best powers for a given assignment (Algorithm 2, or three-dimensional water-filling).

    Args:
        user: Index of the user on each subcarrier, -1 for none, shaped (..., subcarriers).
        station: Index of the station on each subcarrier. A single cell may leave it out.

    Returns:
        A result whose status is "feasible", or "not-found" if this assignment cannot meet the minimum rates.
    """
    check_problem(problem)
    users, stations = per_subcarrier(problem, "user", user), per_subcarrier(problem, "station", station)
    reject("user", users, ~np.isin(users, range(-1, problem.n_users)), f"users are -1..{problem.n_users - 1}")
    unknown = (users >= 0) & ~np.isin(stations, range(problem.n_stations))
    reject("station", stations, unknown, f"stations are 0..{problem.n_stations - 1}")
    pair = np.where(users >= 0, users * problem.n_stations + stations, -1).astype(np.intp)
    batch = Batch.of(problem)
    links = Links.of(batch, pair.reshape(len(batch), problem.n_subcarriers))
    if batch.selects_stations:
        elsewhere = (links.pair >= 0) & (pick(home_stations(links), links.user) != links.station)
        rule = "that user has another station too, and the cluster is not synchronised"
        reject("station", stations, elsewhere.reshape(stations.shape), rule)
    outcome = Outcome(fill(batch, links.pair), np.zeros(len(batch), int))
    fields = _fields(batch, np.ones(len(batch), bool), outcome)
    return Result(**in_batch_shape(problem, fields), method="fill-power", units=units_of(problem))


def _solve_chunk(method: Method, options: dict[str, Any], step: float | None, chunk: BaseProblem) -> dict[str, Array]:
    def run(part: Batch) -> Outcome:
        return deque(method.run(part, **options), maxlen=1)[0]

    batch = Batch.of(chunk)
    possible = servable(batch)
    if not possible.any():
        return _fields(batch, possible, None)
    part = batch if possible.all() else batch[possible]
    if step is None:
        return _fields(batch, possible, run(part))
    fields = _fields(batch, possible, with_discrete_rates(run, part, step * LN2))
    for name in ("rate", "user_rate"):  # exact multiples, without the trace of the way through nats
        fields[name] = np.round(fields[name] / (step * batch.rate_unit)) * (step * batch.rate_unit)
    weighted = np.vecdot(chunk.weights, fields["user_rate"])
    fields["objective"] = np.where(chunk.minimizes_power | np.isnan(fields["objective"]), fields["objective"], weighted)
    return fields


@quiet
def _fields(batch: Batch, possible: Array, outcome: Outcome | None) -> dict[str, Array]:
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
