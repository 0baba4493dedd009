"""The count-split dual function. Subcarriers have prices lambda, so that each user decides by itself:

    D = sum_n lambda_n + sum_c (beta_c - power_cost) P_c
      + sum_k max over k's modes j of [best sum of (phi_jn - lambda_n) with a count in j's range - (t_j - w_k) R_k].

Every value of D is a bound, and so is D less the *regret* of a choice for all allocations that make that choice.
"""

from dataclasses import dataclass

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rows import largest_by, quiet

ROUNDING_ERROR = 2e-15  # of a sum, relative to its terms' magnitudes; it is added, so that D errs upwards


@dataclass
class Priced:
    """D at a core's prices."""

    bound: Array  # (B,)
    rate: Array  # of each option
    net: Array  # of each option: phi - lambda
    best_net: Array  # (modes, N), over a mode's stations
    mode_regret: Array
    worst_taken: Array  # a mode loses this, less the net worth, by taking a subcarrier that it would not
    best_left: Array  # a mode loses the net worth, less this, by giving up a subcarrier that it would take

    @property
    def count_price(self) -> Array:
        """A net worth that divides the subcarriers that a mode takes from those that it leaves."""
        low, high = self.best_left, self.worst_taken
        middle = np.where(
            np.isinf(low), np.minimum(high, 0), np.where(np.isinf(high), np.maximum(low, 0), (low + high) / 2)
        )
        return np.nan_to_num(middle, posinf=0.0, neginf=0.0)

    def of_rows(self, core: Core, rows: Array) -> "Priced":
        """The part for `core[rows]`, where the rows rise."""
        kept = np.zeros(len(core), bool)
        kept[rows] = True
        options, modes = np.flatnonzero(kept[core.option_row]), np.flatnonzero(kept[core.modes.row])
        by_mode = (self.best_net, self.mode_regret, self.worst_taken, self.best_left)
        return Priced(self.bound[rows], self.rate[options], self.net[options], *(each[modes] for each in by_mode))


@quiet
def option_worth(core: Core) -> tuple[Array, Array]:
    """The best rate of each option at the core's prices, and phi."""
    options, rates = core.options, core.batch.rates
    rate_price = core.modes.rate_price[options.mode]
    snr_price = core.power_price[core.option_row, options.station] / options.gain
    rate = rates.best(rate_price / snr_price, options.least, options.most)
    return rate, rate_price * rate - snr_price * rates.needed(rate)


@quiet
def power_rent(core: Core) -> Array:
    """The sum of (beta - power_cost) P."""
    margin = core.power_price - core.batch.power_cost[core.origin, None]
    return np.where(margin > 0, margin * core.batch.power[core.origin], 0.0).sum(axis=1)


@quiet
def evaluate(core: Core) -> Priced:
    modes, options = core.modes, core.options
    users, _, subcarriers = core.batch.sizes
    rate, worth = option_worth(core)
    net = worth - core.subcarrier_price[core.option_row, options.subcarrier]
    best_net = largest_by(options.mode * subcarriers + options.subcarrier, net, len(modes) * subcarriers)
    best_net = best_net.reshape(-1, subcarriers)

    falling = np.sort(best_net, axis=1)[:, ::-1]
    count = np.clip((falling > 0).sum(axis=1), modes.fewest, modes.most)
    each = np.arange(len(modes))
    last = np.where(count > 0, falling[each, np.clip(count - 1, 0, subcarriers - 1)], np.inf)
    following = np.where(count < subcarriers, falling[each, np.minimum(count, subcarriers - 1)], -np.inf)
    taken = np.where(np.arange(subcarriers) < count[:, None], falling, 0.0).sum(axis=1)
    value = taken * (1 + ROUNDING_ERROR * np.sign(taken)) - (modes.rate_price - core.weight) * core.min_rate
    value += 4 * ROUNDING_ERROR * modes.rate_price * core.min_rate
    value = np.where((modes.fewest <= modes.most) & (count <= subcarriers), value, -np.inf)

    user_value = largest_by(core.owner, value, len(core) * users)
    rent = (core.subcarrier_price.sum(axis=1) + power_rent(core)) * (1 + 4 * ROUNDING_ERROR)
    return Priced(
        bound=user_value.reshape(-1, users).sum(axis=1) + rent,
        rate=rate,
        net=net,
        best_net=best_net,
        mode_regret=np.where(value > -np.inf, user_value[core.owner] - value, np.inf),
        worst_taken=np.where(count < modes.most, np.minimum(last, 0.0), last),
        best_left=np.where(count > modes.fewest, np.maximum(following, 0.0), following),
    )


@quiet
def option_regret(core: Core, priced: Priced, enough: Array) -> Array:
    """How far D falls if an option is taken: its user must have that subcarrier, and all others must do without.

    Regrets beyond `enough` (B,) are not told apart.
    """
    modes, options = core.modes, core.options
    subcarriers = core.batch.sizes[2]
    without = np.fmax(priced.best_net - priced.best_left[:, None], 0.0) + priced.mode_regret[:, None]
    starts = np.diff(core.owner, prepend=-1) > 0
    rows = modes.row[starts]
    without = np.minimum(np.minimum.reduceat(without, np.flatnonzero(starts)), enough[rows, None])
    all_without = np.add.reduceat(without, np.flatnonzero(np.diff(rows, prepend=-1)))
    others = all_without[core.option_row, options.subcarrier]
    others -= without[np.cumsum(starts)[options.mode] - 1, options.subcarrier]
    here = priced.best_net.take(options.mode * subcarriers + options.subcarrier)
    own = np.maximum(priced.worst_taken[options.mode], here) - priced.net
    return priced.mode_regret[options.mode] + own + others


def reduced(core: Core, priced: Priced, cutoff: Array) -> Core:
    """Without the modes and options that no allocation worth more than `cutoff` uses. D must be above it."""
    budget = (priced.bound - cutoff) * (1 + 1e-9)
    core = core.with_options(option_regret(core, priced, 2 * budget) <= budget[core.option_row])
    kept = priced.mode_regret <= budget[core.modes.row]
    return core if kept.all() else core.with_modes(np.flatnonzero(kept))
