"""The dual bound of a user's problem."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from hetofdm.bounds.sharing.function import Domain, DualPoint
from hetofdm.bounds.sharing.newton import newton
from hetofdm.bounds.sharing.selection import select_stations
from hetofdm.kernels.arrays import LN2, Array, one_of, real_number
from hetofdm.kernels.batch import Batch, relative_gap
from hetofdm.methods.chunks import map_chunks
from hetofdm.methods.registry import RADIO_ARGUMENTS, refuse_others
from hetofdm.model.problem import BaseProblem, check_problem
from hetofdm.model.scaling import batch_of
from hetofdm.thesis.ellipsoid import ellipsoid

_MINIMIZERS = {"newton": newton, "ellipsoid": ellipsoid}


@dataclass(frozen=True, eq=False)
class DualBound:
    """What `dual_bound` found: the bound and its prices. Every field starts with the problem's batch axes.

    Attributes:
        value: An upper bound on the weighted sum rate or efficiency; without RA users, a lower bound on the power.
            It is in the problem's `objective_unit`, and infinite (-inf for a rate, +inf for a power) where
            infeasibility is proven.
        rate_multipliers: The price alpha_k of each minimum rate, shaped (..., users), in objective per unit of rate.
        power_multipliers: The price beta_c of each power limit, shaped (..., stations), in objective per watt.
        iterations: Evaluations of the dual function.
        converged: Whether `value` is within the tolerance of the dual optimum. It is a bound either way.

    Example:
        At the margin, a watt is worth 0.74 bit, and each bit of user 1's minimum rate costs 0.4 bit.

        >>> import hetofdm as ho
        >>> cnr = [[4, 2, 0.5, 1], [1, 0.5, 2, 4]]
        >>> problem = ho.Problem(cnr, weights=[1, 0], min_rates=[0, 2], power=4)
        >>> bound = ho.dual_bound(problem)
        >>> print(bound.power_multipliers.round(2), bound.rate_multipliers[1].round(2))
        [0.74] 0.4
    """

    value: Any
    rate_multipliers: Array
    power_multipliers: Array
    iterations: Any
    converged: Any


def dual_bound(
    problem: BaseProblem,
    method: str = "newton",
    *,
    tolerance: float = 1e-6,
    overhead: float = 0.0,
    n_jobs: int = 1,
    progress: bool = False,
) -> DualBound:
    """The thesis's bound: the optimum if users could share subcarriers in time.

    It is the minimum of the Lagrange dual function (3.3), (5.1). The bound that `solve` gives is usually tighter.
    For an unsynchronised cluster, this is the best bound over all station selections, and the multipliers
    and iterations are that selection's.

    Args:
        problem: A `Problem` or a `MulticellProblem`.
        method: "newton", or the thesis's far slower "ellipsoid" (Algorithm 1).
        tolerance: The relative accuracy of the value.
        overhead: Bits per OFDM symbol that signalling takes from each used subcarrier, M/L in (4.1).
            An unsynchronised cluster takes none.
        n_jobs: As for `solve`.
        progress: As for `solve`.

    Returns:
        A `DualBound` with the problem's batch axes.

    Raises:
        ValueError: For a bad argument, or a problem with `user_power`, `max_rates`, `equal_rates`, `max_users` or
            `fairness`. The bound of `solve` holds for those.

    Example:
        Sharing subcarriers in time would gain a little over the true optimum.

        >>> import hetofdm as ho
        >>> cnr = [[4, 2, 0.5, 1], [1, 0.5, 2, 4]]
        >>> problem = ho.Problem(cnr, weights=[1, 0], min_rates=[0, 2], power=4)
        >>> print(ho.dual_bound(problem).value.round(3), ho.solve(problem).objective.round(3))
        5.069 5.061
    """
    check_problem(problem)
    refuse_others("dual_bound", problem, RADIO_ARGUMENTS, "; the bound of `solve` holds for it, and is tighter")
    one_of("method", method, tuple(_MINIMIZERS))
    tolerance, overhead = (real_number("tolerance", tolerance, positive=True), real_number("overhead", overhead))
    if overhead and problem.n_stations > 1 and not problem.synchronized:
        raise ValueError("overhead applies to single cells and synchronised clusters only")
    return DualBound(**map_chunks(partial(_bound_chunk, method, tolerance, overhead), problem, n_jobs, progress))


def _minimize(method: str, tolerance: float, overhead: float, batch: Batch) -> DualPoint:
    bound: DualPoint
    if batch.selects_stations and len(batch):
        selection = select_stations(batch, tolerance)
        bound = selection.relaxation
        if method != "newton":  # Newton's method prunes the selections either way
            bound = _MINIMIZERS[method](batch.at_stations(selection.station), tolerance)
        bound.converged &= relative_gap(selection.bound, bound.value) <= 3 * tolerance
        bound.value = np.maximum(bound.value, selection.bound)
    else:
        bound = _MINIMIZERS[method](batch, tolerance, overhead=overhead * LN2)
    return bound


def _bound_chunk(method: str, tolerance: float, overhead: float, chunk: BaseProblem) -> dict[str, Array]:
    batch, minimize = batch_of(chunk), partial(_minimize, method, tolerance, overhead)
    bound = batch.objective.dual_bound(minimize, batch, tolerance) if len(batch) else minimize(batch)
    users, domain = batch.sizes[0], Domain.of(batch)
    multipliers = np.where(domain.frozen, 0.0, bound.prices - domain.lower) * np.abs(batch.value_unit)[:, None]
    return {
        "value": bound.value * batch.value_unit + 0.0,
        "rate_multipliers": multipliers[:, :users] * LN2 / batch.rate_unit,
        "power_multipliers": multipliers[:, users:] * batch.watt[:, None],
        "iterations": bound.evaluations,
        "converged": bound.converged,
    }
