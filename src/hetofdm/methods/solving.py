"""From a user's problem to a result, in the user's units."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hetofdm.fill.cover import servable
from hetofdm.fill.fill import fill
from hetofdm.fill.links import Links, home_stations
from hetofdm.kernels.arrays import LN2, Array, real_number, reject
from hetofdm.kernels.rows import pick, sum_by
from hetofdm.methods.chunks import in_batch_shape, map_chunks
from hetofdm.methods.discrete import has_few_levels, run_in_steps
from hetofdm.methods.outcome import Outcome, result_fields
from hetofdm.methods.radios import filled_for_objective, run_on_radio
from hetofdm.methods.registry import Method, look_up
from hetofdm.model.audit import objective_of, per_subcarrier
from hetofdm.model.problem import BaseProblem, check_problem, realizations
from hetofdm.model.result import Result, units_of
from hetofdm.model.scaling import batch_of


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
        step: If given, every subcarrier's rate is a multiple of this many bits a symbol.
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
        if problem.table is not None:
            raise ValueError("give a step or a table, not both: a step is a table of evenly spaced levels")
        if problem.max_bits is not None and step > problem.max_bits:
            raise ValueError(f"step is {step:g}, above max_bits of {problem.max_bits:g}, so nothing could be carried")
    if not chosen.takes_levels and (step is not None or problem.table is not None):
        kind = "table" if step is None else "step"
        raise ValueError(f"method {method!r} takes no {kind}: the best levels would make its rates unequal")
    kernel = partial(_solve_chunk, chosen, options, step)
    return Result(
        **map_chunks(kernel, problem, n_jobs, progress, chosen.bounded),
        method=method,
        units=units_of(problem),
        _problem=problem,
    )


def solve_each_iteration(problem: BaseProblem, method: str, **options: Any) -> Iterator[Result]:
    """For a problem with one batch axis, the results with `iterations` = 1, 2, ..., from a single run."""
    chosen, options = look_up(method, problem, options)
    batch = batch_of(problem)
    possible = servable(batch)
    for outcome in chosen.run(batch[possible], **options) if possible.any() else [None] * options.get("iterations", 1):
        yield Result(
            **result_fields(batch, possible, outcome), method=method, units=units_of(problem), _problem=problem
        )


def fill_power(problem: BaseProblem, user: ArrayLike, station: ArrayLike | None = None) -> Result:
    """The best powers for a given assignment (Algorithm 2, three-dimensional water-filling, or a table's levels).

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
    batch = batch_of(problem)
    links = Links.of(batch, pair.reshape(len(batch), problem.n_subcarriers))
    if batch.selects_stations:
        elsewhere = (links.pair >= 0) & (pick(home_stations(links), links.user) != links.station)
        rule = "that user has another station too, and the cluster is not synchronised"
        reject("station", stations, elsewhere.reshape(stations.shape), rule)
    outcome = Outcome(filled_for_objective(batch, fill, links.pair), np.zeros(len(batch), int))
    fields = result_fields(batch, np.ones(len(batch), bool), outcome)
    fields = _with_exact_levels(realizations(problem, np.arange(len(batch))), None, fields)
    return Result(**in_batch_shape(problem, fields), method="fill-power", units=units_of(problem), _problem=problem)


def _solve_chunk(method: Method, options: dict[str, Any], step: float | None, chunk: BaseProblem) -> dict[str, Array]:
    batch = batch_of(chunk)
    possible, run = servable(batch), partial(run_on_radio, method, options, quick=step is not None)
    groups = [possible]
    if step is not None:
        run, few = partial(run_in_steps, run, method.bounded, step * LN2), has_few_levels(batch, step * LN2)
        groups = [possible & few, possible & ~few]
    fields = None
    for rows in filter(np.any, groups):
        part = result_fields(batch, rows, run(batch if rows.all() else batch[rows]))
        fields = fields or part
        for name, values in part.items():
            fields[name][rows] = values[rows]
    return _with_exact_levels(chunk, step, fields or result_fields(batch, possible, None))


def _with_exact_levels(problem: BaseProblem, step: float | None, fields: dict[str, Array]) -> dict[str, Array]:
    """Discrete rates as the user wrote them, without the trace of the way through nats."""
    unit = problem.bandwidth or 1.0
    if step is not None:
        for name in ("rate", "user_rate"):
            fields[name] = np.round(fields[name] / (step * unit)) * step * unit
    elif problem.table is not None:
        levels = np.append(0.0, problem.table.bits) * unit
        fields["rate"] = levels[np.searchsorted(levels, fields["rate"] * (1 - 1e-12))]
        fields["user_rate"] = sum_by(np.maximum(fields["user"], 0), fields["rate"], problem.n_users)
    else:
        return fields
    rounded, exact = fields["objective"], objective_of(problem, fields["user_rate"], fields["power"])
    fields["objective"] = np.where(np.isnan(rounded), np.nan, exact)
    fields["bound"] = np.where(fields["gap"] < 1e-14, exact, fields["bound"])
    return fields
