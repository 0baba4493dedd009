"""From a user's problem to the solvers' view of it."""

import numpy as np

from hetofdm.kernels.arrays import LN2, from_db
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import quiet
from hetofdm.model.problem import BaseProblem, rate_model

_WEAKEST = 1e-250  # of a gain against the strongest; sums of reciprocals must stay finite


@quiet
def batch_of(problem: BaseProblem) -> Batch:
    """The strongest gain and the heaviest weight become 1, so that the user's units do not matter."""
    users, subcarriers, stations = problem.station_cnr.shape[-3:]
    weights = problem.weights.reshape(-1, users)
    active = (weights > 0) | (problem.min_rates.reshape(-1, users) > 0)
    cnr = problem.station_cnr.reshape(-1, users, subcarriers, stations)
    gain = np.ascontiguousarray(cnr.swapaxes(2, 3)) * active[..., None, None]
    strongest, heaviest = gain.max(axis=(1, 2, 3)), weights.max(axis=1)
    strongest[strongest == 0] = 1.0
    gain /= strongest[:, None, None, None]
    gain[gain < _WEAKEST] = 0.0
    rate_unit = problem.bandwidth or 1.0
    batch = Batch(
        gain=gain,
        weights=weights / np.where(heaviest > 0, heaviest, 1.0)[:, None],
        min_rates=np.zeros(weights.shape),
        power=np.full((len(gain), stations), np.inf),
        power_cost=np.zeros(len(gain)),
        watt=strongest / from_db(problem.snr_gap_db),
        value_unit=heaviest * rate_unit / LN2,
        rate_unit=rate_unit,
        rates=rate_model(problem),
        quotas=np.zeros((len(gain), 0)),
        one_station=stations == 1,
        constraints=problem.constraints,
        objective=problem.objective,
    )
    for part in problem.parts:
        part.scale(problem, batch)
    if batch.ceiling is not None or batch.rates.top < np.inf:
        batch.ceiling = np.where(batch.gain > 0, batch.rates.top if batch.ceiling is None else batch.ceiling, 0.0)
        batch.gain *= batch.ceiling > 0
    if np.isinf(batch.power).any():
        _limit_power(batch)
    return batch


def _limit_power(batch: Batch) -> None:
    """A limit beyond what the other constraints allow changes nothing, and lets the bounds prove more."""
    usable = np.full(batch.power.shape, np.inf)
    if batch.ceiling is not None:
        usable = np.where(batch.gain > 0, batch.rates.needed(batch.ceiling) / batch.gain, 0.0).max(axis=1).sum(axis=2)
    if batch.user_power is not None:
        usable = np.minimum(usable, batch.user_power.sum(axis=1, keepdims=True))
    batch.power = np.where(np.isinf(batch.power), 2 * usable + 1, batch.power)
