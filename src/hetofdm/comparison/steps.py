"""A step as a table, which binds users' answers as it does our methods."""

import numpy as np

from hetofdm.kernels.arrays import LN2
from hetofdm.kernels.rates import step_levels
from hetofdm.kernels.tuning import LOADING
from hetofdm.methods.steps import useful_steps
from hetofdm.model.problem import BaseProblem, checked_step
from hetofdm.model.scaling import batch_of
from hetofdm.model.tables import MOST_BITS, RateTable


def with_step(problem: BaseProblem, step: float) -> BaseProblem:
    """The problem with a level at every multiple of `step` bits that a subcarrier could need."""
    step, batch = checked_step(problem, step), batch_of(problem)
    # Any user's answer is judged by this table, also one that gives an MA user more than it needs.
    generous = batch.with_(weights=batch.weights + batch.weights.any(axis=1, keepdims=True), max_rates=None)
    if (bits := step_levels(step, min(useful_steps(generous, step * LN2).max() * step, MOST_BITS - 1))) is None:
        raise ValueError(
            f"a step of {step:g} bit makes over {LOADING.most_levels} levels; rates so fine compare as continuous ones"
        )
    return problem.replace(table=RateTable(10 * np.log10(np.exp2(bits) - 1), bits))
