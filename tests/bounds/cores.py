"""Cores of tiny problems at arbitrary prices, made without the search."""

import numpy as np
from reference.mixes import problem_of

from hetofdm.bounds.counts.modes import Guess, first_core, refined, with_all_options
from hetofdm.model.scaling import batch_of
from hetofdm.objectives.fairness import something


def batch_for(arguments):
    """The solvers' view. Proportional fairness is a sum of logarithms there, of rates that are not zero."""
    batch = batch_of(problem_of(arguments))
    if arguments.get("fairness") == "proportional":
        return batch.with_(logarithmic=True, min_rates=np.maximum(batch.min_rates, something(batch)))
    return batch


@np.errstate(all="ignore")
def core_of(batch, rng, rows=1):
    """The one realisation in `batch`, once for each row, with other prices and other splits of the counts in each."""
    users, stations, subcarriers = batch.sizes
    each = np.minimum(batch.power, batch.user_power.sum() if batch.user_power is not None else np.inf) / subcarriers
    power_price = np.where(np.isfinite(each), rng.uniform(0.3, 1, (rows, stations)) / (1 + each), 0) + batch.power_cost
    usual = power_price.mean() if batch.power_cost.any() else 1.0
    guess = Guess(
        origin=np.zeros(rows, np.intp),
        rate_price=batch.weights + usual * rng.uniform(0.05, 1, (rows, users)),
        own_price=power_price.mean() * rng.uniform(0.1, 0.5, (rows, users)) * (batch.user_power is not None),
        power_price=power_price,
        subcarrier_price=rng.uniform(0, 1, (rows, subcarriers)),
        use=rng.uniform(1, 2.9, (rows, users, stations)) / stations,
        mean_rate=rng.uniform(0.5, 2, (rows, users)),
        open_links=np.repeat(batch.gain > 0, rows, axis=0),
    )
    core = refined(first_core(batch, guess), np.zeros(rows))
    shared = core.shared.with_(quota_price=rng.uniform(0, 1, core.shared.quota_price.shape))
    return with_all_options(core.with_(shared=shared), guess.open_links)
