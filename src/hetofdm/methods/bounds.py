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
    """The dual optimum. Every field starts with the problem's batch axes.

    Attributes:
        value: An upper bound on the weighted sum rate or efficiency; without RA users, a lower bound on the power.
            It is infinite (-inf for a rate, +inf for a power) where infeasibility is proven.
        rate_multipliers: alpha_k of each user's minimum rate, in objective per bit.
        power_multipliers: beta_c of each power limit, in objective per watt, shaped (..., stations).
        iterations: Evaluations of the dual function.
        converged: Whether `value` is within the tolerance of the dual optimum. It is a bound either way.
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
    """Minimise the Lagrange dual function (3.3), (5.1); the result equals the time-sharing relaxation.

    For an unsynchronised cluster, this is the best bound over all station selections, and the multipliers
    and iterations are that selection's.

    Args:
        method: "newton", or the thesis's far slower "ellipsoid" (Algorithm 1).
        tolerance: Relative accuracy.
        overhead: Bits per OFDM symbol that signalling takes from each used subcarrier, M/L in (4.1).
        n_jobs: As for `solve`.
        progress: As for `solve`.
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
