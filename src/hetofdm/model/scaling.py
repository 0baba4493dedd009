"""From a user's problem to the solvers' view of it."""

import numpy as np

from hetofdm.kernels.arrays import LN2, from_db
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import quiet
from hetofdm.model.problem import BaseProblem, rate_model


@quiet
def batch_of(problem: BaseProblem) -> Batch:
    users, subcarriers, stations = problem.station_cnr.shape[-3:]
    cnr = problem.station_cnr.reshape(-1, users, subcarriers, stations)
    weights = problem.weights.reshape(-1, users)
    min_rates = problem.min_rates.reshape(-1, users)
    gain = np.ascontiguousarray(cnr.swapaxes(2, 3)) * ((weights > 0) | (min_rates > 0))[..., None, None]
    strongest, heaviest = gain.max(axis=(1, 2, 3)), weights.max(axis=1)
    strongest[strongest == 0] = 1.0
    gain /= strongest[:, None, None, None]
    gain[gain < 1e-250] = 0.0  # sums of reciprocals must stay finite
    strongest /= from_db(problem.snr_gap_db)
    rate_unit = problem.bandwidth or 1.0
    power = problem.station_power.reshape(-1, stations) * strongest[:, None]
    rates, ceiling, circuit_power = rate_model(problem), None, problem.circuit_power
    per_watt = 1.0 if circuit_power is None else strongest
    if problem.max_power is not None or rates.top < np.inf:
        mask = problem.station_mask.reshape(-1, subcarriers, stations).swapaxes(1, 2) * strongest[:, None, None]
        ceiling = np.where(gain > 0, rates.carried(gain * mask[:, None]), 0.0)
        gain *= ceiling > 0
        if np.isinf(power).any():  # a limit beyond what the caps can use changes nothing, and lets bounds prove more
            usable = np.where(gain > 0, rates.needed(ceiling) / gain, 0.0).max(axis=1).sum(axis=2)
            power = np.where(np.isinf(power), 2 * usable + 1, power)
    return Batch(
        gain=gain,
        weights=weights / np.where(heaviest > 0, heaviest, 1.0)[:, None],
        min_rates=min_rates / rate_unit * LN2,
        power=power,
        power_cost=(heaviest == 0).astype(float),
        power_unit=1 / strongest,
        value_unit=np.where(heaviest > 0, heaviest * rate_unit / LN2 * per_watt, -1 / strongest),
        rate_unit=rate_unit,
        one_station=not problem.synchronized or stations == 1,
        rates=rates,
        ceiling=ceiling,
        circuit_power=None if circuit_power is None else circuit_power.reshape(-1) * strongest,
    )
