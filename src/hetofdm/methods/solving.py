"""From a user's problem to a result, in the user's units."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hetofdm.fill.cover import servable
from hetofdm.fill.fill import nothing
from hetofdm.fill.links import Links, home_stations
from hetofdm.kernels.arrays import LN2, Array, reject
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.clock import interrupted
from hetofdm.kernels.rows import pick, quiet
from hetofdm.methods.chunks import in_batch_shape, map_chunks
from hetofdm.methods.fields import result_fields
from hetofdm.methods.registry import Method, look_up
from hetofdm.methods.running import best_fill, run, with_equal_rates
from hetofdm.methods.steps import has_few_levels, run_in_steps
from hetofdm.model.audit import per_subcarrier
from hetofdm.model.problem import BaseProblem, check_problem, checked_step, realizations
from hetofdm.model.result import Result, units_of
from hetofdm.model.scaling import batch_of
from hetofdm.objectives.base import Outcome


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
        method: "dual-rounding" is fast and gives a bound. "branch-and-bound" goes on until it has proven the
            optimum, and "exhaustive" tries every assignment of a tiny problem. The thesis's heuristics are
            "issa", "issa-sic", "jbsa", "jbsa-sic", "equal-rate" and "equal-rate-swap".
        step: If given, every subcarrier's rate is a multiple of this many bits a symbol. Not with a `table`.
        n_jobs: Processes to spread a batch over; -1 uses all cores. The result does not depend on it.
        progress: Show a progress bar on standard error.
        **options: The method's options, such as `gap`, the relative gap at which our methods stop, `time_limit`
            in seconds for each realisation of branch and bound, or a heuristic's `iterations`. The manual's page
            "Which method" lists them all.

    Returns:
        A `Result` with the problem's batch axes. Its status says where there is no allocation.

    Raises:
        ValueError: For a bad argument, or a method that cannot take this problem.

    Example:
        >>> import hetofdm as ho
        >>> cnr = [[4, 2, 0.5, 1], [1, 0.5, 2, 4]]
        >>> problem = ho.Problem(cnr, weights=[1, 0], min_rates=[0, 2], power=4)
        >>> result = ho.solve(problem)
        >>> print(result.status, result.user, result.power.round(2))
        optimal [0 0 1 1] [1.79 1.54 0.21 0.46]

        The thesis's heuristics have no bound, so they cannot tell whether they are optimal.

        >>> print(ho.solve(problem, "issa", iterations=3).status)
        feasible
    """
    check_problem(problem)
    chosen, options = look_up(method, problem, options)
    step = None if step is None else checked_step(problem, step)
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
    for part in chosen.run(batch[possible], **options) if possible.any() else [None] * options.get("iterations", 1):
        outcome = _gathered(batch, possible, [] if part is None else [(possible, part)])
        yield Result(**result_fields(problem, batch, outcome), method=method, units=units_of(problem), _problem=problem)


@quiet
def fill_power(problem: BaseProblem, user: ArrayLike, station: ArrayLike | None = None) -> Result:
    """The best powers for a given assignment (Algorithm 2, three-dimensional water-filling, or a table's levels).

    Args:
        problem: A `Problem` or a `MulticellProblem`.
        user: Index of the user on each subcarrier, -1 for none, shaped (..., subcarriers).
        station: Index of the station on each subcarrier, in the same shape. A single cell may leave it out.

    Returns:
        A `Result` with the powers in watts, and without a bound. Its status is "feasible", or "not-found"
        if this assignment cannot meet the minimum rates.

    Raises:
        ValueError: For a wrong shape or index, or a user with several stations in an unsynchronised cluster.

    Example:
        >>> import hetofdm as ho
        >>> cnr = [[4, 2, 0.5, 1], [1, 0.5, 2, 4]]
        >>> problem = ho.Problem(cnr, weights=[1, 0], min_rates=[0, 2], power=4)
        >>> print(ho.fill_power(problem, user=[0, 0, 0, 1]).power.round(2))
        [1.75 1.5  0.   0.75]
        >>> print(ho.fill_power(problem, user=[0, 0, 0, 0]).status)
        not-found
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
    outcome = Outcome(best_fill(batch, links.pair) if len(batch) else nothing(batch), np.zeros(len(batch), int))
    fields = result_fields(realizations(problem, np.arange(len(batch))), batch, outcome)
    return Result(**in_batch_shape(problem, fields), method="fill-power", units=units_of(problem), _problem=problem)


def _gathered(batch: Batch, possible: Array, parts: list[tuple[Array, Outcome]]) -> Outcome:
    """One outcome from those for some of the `possible` rows. The rows that are not possible are infeasible."""
    if parts and parts[0][0].all():
        return parts[0][1]
    filled, iterations, bound = nothing(batch), np.zeros(len(batch), int), np.where(possible, np.nan, -np.inf)
    filled.value[:], filled.shortfall[:] = -np.inf, np.inf
    for rows, part in parts:
        filled[rows], iterations[rows] = part.filled, part.iterations
        bound[rows] = np.nan if part.bound is None else part.bound
    whole = Outcome(filled, iterations, bound)
    return replace(parts[0][1], filled=filled, iterations=iterations, bound=bound) if parts else whole


def _solve_chunk(method: Method, options: dict[str, Any], step: float | None, chunk: BaseProblem) -> dict[str, Array]:
    batch = batch_of(chunk)
    possible, work = servable(batch), partial(run, method, options)
    groups = [] if interrupted() else [possible]
    if step is not None and groups:
        few = has_few_levels(batch, step * LN2)
        work, groups = partial(run_in_steps, work, method.bounded, step * LN2), [possible & few, possible & ~few]
    rules = with_equal_rates(batch) if method.equal_rates and step is not None else batch
    parts = [(rows, work(rules if rows.all() else rules[rows])) for rows in filter(np.any, groups)]
    return result_fields(chunk, batch, _gathered(batch, possible, parts), step)
