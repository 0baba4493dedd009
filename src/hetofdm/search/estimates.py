"""What a user would be worth with other subcarriers, in closed form.

At a fixed price of power the users decouple. With n subcarriers, A = sum ln(g / beta) and B = sum beta / g, a user at
the rate price t carries x = n ln t + A and pays n t - B for its power. That is exact while no subcarrier goes dark.
A subcarrier at its ceiling adds its rate to A, takes its cost from B, and does not count in n.
"""

import numpy as np

from hetofdm.fill.links import Filled, Links, home_stations
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import pick, sum_by
from hetofdm.kernels.tolerances import REACHED, TINY
from hetofdm.kernels.utility import Utility

STARVED = -(TINY**-0.5)  # the worth of a whole minimum rate that is out of reach; it outweighs any power


class Estimates:
    """Around the fills `filled` of the realisations `rows`. For an infeasible one, all weights are zero."""

    def __init__(self, batch: Batch, filled: Filled, rows: Array, dual_beta: Array) -> None:
        users, stations, _ = batch.sizes
        self.batch, self.rows, self.filled = batch, rows, filled
        self.links = links = Links.of(batch, np.where(filled.power > 0, filled.pair, -1), rows)
        self.utility = links.with_(weights=links.weights * filled.feasible[:, None]).utility
        repair = np.where(sum_by(links.station, filled.power, stations) > links.power, 1.0, 0.1)
        self.beta = np.where(filled.feasible[:, None], np.where(filled.priced, 1 / filled.nu, dual_beta), repair)
        self.budget = None if links.user_power is None else links.user_power * pick(self.beta, home_stations(links))
        self.held = self.terms(links.gain, links.ceiling, links.user, links.station)
        self.sums = np.stack([sum_by(links.user, term, users) for term in self.held])
        self.base, _ = self._worth(self.sums, self.utility, self.budget)

    def terms(self, gain: Array, ceiling: Array | None, user: Array, station: Array) -> Array:
        """What links add to their users' sums: the count, A and B; under caps, also the full ones and the ceilings."""
        priced, one = gain / pick(self.beta, station), np.ones(gain.shape)
        terms = np.stack([one, np.log(priced), 1 / priced])
        if ceiling is not None:
            level = pick(self.filled.level, user) * pick(self.filled.nu, station)
            full = (np.log(level * gain) >= ceiling) & (not self.batch.equal_rates)
            terms = np.vstack([np.where(full, [one, ceiling, -np.expm1(ceiling) / priced], terms), [full, ceiling]])
        return np.where(gain > 0, terms, 0.0)

    def lights(self, terms: Array, log_price: Array) -> Array:
        """Whether a link with these terms gets power at this price."""
        return (log_price + terms[1] > 0) | (terms[3] > 0 if len(terms) > 3 else self.batch.equal_rates)

    def _worth(self, sums: Array, utility: Utility, budget: Array | None) -> tuple[Array, Array]:
        held, log_sum, inverse_sum = sums[:3]
        count, reach = (held, np.where(held > 0, np.inf, 0.0)) if len(sums) == 3 else (held - sums[3], sums[4])
        if self.batch.equal_rates:
            log_sum = count * np.log(count / inverse_sum)
        least = np.where(utility.least > 0, (utility.least - log_sum) / count, -np.inf)
        log_price, lacking = np.log(utility.weight), np.fmax(REACHED - reach / utility.least, 0.0)
        if utility.logarithmic:
            log_price = _fair_price(log_price, count, log_sum)
        if not self.batch.is_classic:
            log_price = np.fmin(
                log_price, (np.minimum(utility.most, reach) - log_sum) / np.where(count > 0, count, np.nan)
            )
        if budget is not None:
            affordable = np.log(np.maximum(budget + inverse_sum, 0.0) / count)
            log_price, lacking = (
                np.fmin(log_price, affordable),
                lacking + np.clip(np.fmax(least - affordable, 0), 0, 1) / 2,
            )
        log_price = np.fmax(log_price, np.where(count > 0, least, -np.inf))
        flows = (count > 0) & (log_price > -np.inf)
        rate = np.where(flows, count * log_price + log_sum, np.where(count > 0, 0.0, np.nan_to_num(log_sum)))
        if self.batch.rates.discrete and self.batch.equal_rates:
            worth = self._at_levels(rate, count, inverse_sum, utility, budget)
        else:
            cost = np.where(flows, count * np.exp(log_price) - inverse_sum, np.where(count > 0, 0.0, -inverse_sum))
            worth = utility.worth(np.maximum(rate, utility.least)) - cost
        return np.where(lacking > 0, STARVED * lacking, np.fmax(np.where(held > 0, worth, 0.0), STARVED)), log_price

    def _at_levels(
        self, rate: Array, count: Array, inverse_sum: Array, utility: Utility, budget: Array | None
    ) -> Array:
        """Under equal rates and a table: the better of the two levels around the user's `rate`."""
        table, each = self.batch.rates, np.fmax(rate / count, 0.0)
        level = np.stack([table.at_most(each), np.minimum(table.at_least(each), table.top)])
        cost = table.needed(level) * inverse_sum
        allowed = (count * level >= utility.least * REACHED) & (cost <= (np.inf if budget is None else budget))
        return np.asarray(np.where(allowed, utility.worth(count * level) - cost, STARVED).max(axis=0))

    def gain_of(self, user: Array, change: Array) -> tuple[Array, Array]:
        """What these users gain when `change` is added to their sums, and the logarithm of their new price."""
        flat = user + self.base.shape[1] * np.arange(len(user))[:, None]
        changed = self.sums.reshape(len(self.sums), -1).take(flat, axis=1) + change
        budget = None if self.budget is None else self.budget.take(flat)
        worth, log_price = self._worth(changed, self.utility.take(flat), budget)
        return worth - self.base.take(flat), log_price


def _fair_price(log_weight: Array, count: Array, log_sum: Array) -> Array:
    """ln t for which t x = w, by Newton's method on the rate of one subcarrier, r + ln r = c."""
    mean = log_sum / count
    c = log_weight - np.log(count) + mean
    rate = np.where(c > 1, c, np.exp(np.minimum(c, 1.0) - 1))
    for _ in range(3):
        rate *= (1 + c - np.log(rate)) / (1 + rate)
    return np.where(count > 0, np.nan_to_num(rate), 0.0) - np.where(log_weight > -np.inf, np.nan_to_num(mean), np.inf)
