"""What a user's own constraints mean for water-filling when it has one station: other gains and lower ceilings."""

from collections.abc import Callable

import numpy as np

from hetofdm.fill.links import Filled, Links, home_stations
from hetofdm.fill.pouring import pour, power_for
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rows import pick, smallest_by, sum_by


def lowest_ceiling(links: Links) -> Array | None:
    """For each subcarrier, the lowest ceiling among those of its user."""
    if links.ceiling is None:
        return None
    owner, usable = links.user + links.weights.shape[1] * np.arange(len(links))[:, None], links.gain > 0
    return np.where(usable, smallest_by(owner[usable], links.ceiling[usable], links.weights.size)[owner], 0.0)


def _alike(links: Links) -> Links:
    """(4.16)-(4.18): at equal rates, a user's subcarriers act as if each had the harmonic mean of their gains."""
    users, usable = links.weights.shape[1], links.gain > 0
    mean = sum_by(links.user, usable, users) / sum_by(links.user, np.where(usable, 1 / links.gain, 0.0), users)
    return links.with_(gain=np.where(usable, pick(mean, links.user), 0.0), ceiling=lowest_ceiling(links))


def within_own_limits(links: Links, fill: Callable[[Links], Filled]) -> Filled:
    """`fill`, which need not know of equal rates, queues or users' own power.

    A queue or a power limit stops a user's water at some level. The rates at that level are its new ceilings.
    """
    if links.is_classic:
        return fill(links)
    simple = _alike(links) if links.equal_rates else links
    gain, ceiling, highest = simple.gain, simple.ceiling, np.full(links.weights.shape, np.inf)
    if links.max_rates is not None:
        log_level, rate = pour(-np.log(gain), links.user, links.max_rates, lid=simple.ceiling)
        highest, ceiling = np.exp(log_level), rate
    if links.user_power is not None:
        lid = None if simple.ceiling is None else power_for(simple.ceiling, gain)
        level, power = pour(1 / gain, links.user, links.user_power, lid=lid)
        rate = np.log1p(power * gain)
        highest, ceiling = np.minimum(highest, level), rate if ceiling is None else np.minimum(ceiling, rate)
    filled = fill(simple.with_(ceiling=ceiling, max_rates=None, user_power=None, equal_rates=False))
    highest = highest / pick(filled.nu, home_stations(links))
    return filled.with_(
        power=power_for(filled.rate, links.gain),
        level=np.minimum(filled.level, highest),
        surplus=filled.surplus & (filled.level < highest),
    )
