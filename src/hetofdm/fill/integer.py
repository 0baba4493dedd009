"""Choosing among a table's levels as an integer programme, which HiGHS solves."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hetofdm.fill.links import Links
from hetofdm.fill.stray_output import without_stray_output
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch

SCALE = 1e4  # of the objective, which turns HiGHS's absolute gap into a relative one of 1e-10


@dataclass
class Candidates:
    """Ways to use the subcarriers of one realisation. Each subcarrier takes one at most."""

    user: Array
    station: Array
    subcarrier: Array
    rate: Array
    power: Array


@dataclass
class Choice:
    taken: Array | None  # indices of the best candidates found
    bound: float  # on the value of all choices; -inf if there are none
    nodes: int


def choose(problem: Batch | Links, candidates: Candidates, one_station: bool, size: float, **options: Any) -> Choice:
    """The best candidates for a `problem` of one row, whose values are about `size`. The `options` are SciPy's."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_array

    user, station, subcarrier = candidates.user, candidates.station, candidates.subcarrier
    weights, min_rates, limits = problem.weights[0], problem.min_rates[0], problem.power[0]
    links = len(weights) * len(limits) if one_station and len(limits) > 1 else 0  # binaries for the users' stations
    width = max(len(user) + links, 1)

    def totals(index: Array, values: Array | float, rows: int, first: int = 0) -> csr_array:
        entries = np.broadcast_to(values, index.shape), (index, first + np.arange(index.size))
        return csr_array(entries, (max(rows, 1), width))

    value = np.zeros(width)
    value[: len(user)] = (weights[user] * candidates.rate - problem.power_cost[0] * candidates.power) * SCALE / size
    # Rate beyond the minimum does not count towards it, or a fraction of a subcarrier would do.
    met = np.minimum(candidates.rate / min_rates[user], 1.0)
    constraints = [
        LinearConstraint(totals(subcarrier, 1.0, subcarrier.max(initial=0) + 1), ub=1),
        LinearConstraint(totals(user, met, len(weights)), lb=min_rates > 0),
        LinearConstraint(totals(station, candidates.power / limits[station], len(limits)), ub=1),
    ]
    if links:
        slots, slot = np.unique(subcarrier * links + user * len(limits) + station, return_inverse=True)
        link = csr_array((np.ones(slots.size), (np.arange(slots.size), len(user) + slots % links)), (slots.size, width))
        constraints.append(LinearConstraint(totals(slot, 1.0, slots.size)[: slots.size] - link, ub=0))
        constraints.append(
            LinearConstraint(totals(np.arange(links) // len(limits), 1.0, len(weights), len(user)), ub=1)
        )
    options["presolve"] = False  # the candidates are reduced already, and it was no faster with it
    with without_stray_output():
        found = milp(-value, integrality=1, bounds=Bounds(0, 1), constraints=constraints, options=options)
    if found.x is None:
        return Choice(None, -np.inf if found.message.startswith("The problem is infeasible") else np.inf, 0)
    return Choice(
        np.flatnonzero(found.x[: len(user)] > 0.5), -found.mip_dual_bound * size / SCALE, found.mip_node_count
    )
