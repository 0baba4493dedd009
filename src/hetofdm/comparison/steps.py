"""A step as a table, which binds users' answers as it does our methods."""

import numpy as np

from hetofdm.kernels.arrays import from_db, real_number
from hetofdm.model.problem import BaseProblem
from hetofdm.model.tables import MOST_BITS, RateTable

_MOST_LEVELS = 512


def with_step(problem: BaseProblem, step: float) -> BaseProblem:
    """The problem with a level at every multiple of `step` bits that a subcarrier could need."""
    step = real_number("step", step, positive=True)
    if problem.table is not None:
        raise ValueError("give a step or a table, not both: a step is a table of evenly spaced levels")
    best_cnr = problem.station_cnr.max(axis=-3) / from_db(problem.snr_gap_db)
    most_power = np.minimum(problem.station_power[..., None, :], problem.station_mask)
    reach = np.log2(1 + best_cnr * np.where(best_cnr > 0, most_power, 0.0)).max(axis=(-2, -1))
    needed = problem.min_rates.max(axis=-1) / (problem.bandwidth or 1.0) + step
    top = np.where(problem.minimizes_power, np.minimum(reach, needed), reach).max()
    levels = max(min(top, problem.max_bits or np.inf, MOST_BITS - 1) / step * (1 + 1e-9), 1)
    if levels > _MOST_LEVELS:
        raise ValueError(
            f"a step of {step:g} bit makes over {_MOST_LEVELS} levels; rates so fine compare as continuous ones"
        )
    bits = step * np.arange(1, int(levels) + 1)
    return problem.replace(table=RateTable(10 * np.log10(np.exp2(bits) - 1), bits))
