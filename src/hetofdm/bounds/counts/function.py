"""The count-split dual function. Subcarriers, power and quotas have prices, so that each user decides by itself:

    D = sum_n lambda_n + sum_c (beta_c - power_cost) P_c + nu M
      + sum_k max over k's modes j of [best sum of (phi_jn - lambda_n) with a count in j's range
                                       + V_k(t_j) + gamma_j P_k - nu usage_j].

Every value of D is a bound, and so is D less the *regret* of a choice for all allocations that make that choice.
"""

from dataclasses import dataclass

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rows import largest_by, quiet
from hetofdm.kernels.tolerances import SAFETY, SUM_ERROR
from hetofdm.kernels.tuning import MODES


@dataclass
class Priced:
    """D at a core's prices."""

    bound: Array  # (B,)
    user_value: Array  # (B, U): each user's term
    rate: Array  # of each option
    net: Array  # of each option: phi - lambda
    best_net: Array  # (modes, N), over a mode's stations
    mode_value: Array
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
        return np.where(np.isfinite(middle), middle, 0.0)

    def of_rows(self, core: Core, rows: Array) -> "Priced":
        """The part for `core[rows]`, where the rows rise."""
        kept = np.zeros(len(core), bool)
        kept[rows] = True
        options, modes = np.flatnonzero(kept[core.option_row]), np.flatnonzero(kept[core.modes.row])
        index = [rows, rows, options, options, *[modes] * 5]
        return Priced(*(values[at] for values, at in zip(vars(self).values(), index, strict=True)))


def snr_prices(core: Core) -> Array:
    """What a unit of SNR costs on each option."""
    options = core.options
    price = core.power_price[core.option_row, options.station]
    return (price if core.batch.user_power is None else price + core.modes.own_price[options.mode]) / options.gain


@quiet
def option_worth(core: Core) -> tuple[Array, Array]:
    """The best rate of each option at the core's prices, and phi."""
    options, rates = core.options, core.batch.rates
    rate_price, snr_price = core.modes.rate_price[options.mode], snr_prices(core)
    rate = rates.best(rate_price / snr_price, options.least, options.most)
    return rate, rate_price * rate - snr_price * rates.needed(rate)


@quiet
def rent(core: Core) -> Array:
    """What each row's shared resources are worth at their prices, rounded upwards."""
    batch, shared = core.batch, core.shared
    margin = shared.power_price - batch.power_cost[shared.origin, None]
    power = np.where(margin > 0, margin * batch.power[shared.origin], 0.0)
    terms = np.hstack([shared.subcarrier_price, power, shared.quota_price * batch.quotas[shared.origin]])
    return terms.sum(axis=1) + 4 * SUM_ERROR * np.abs(terms).sum(axis=1)


@quiet
def own_terms(core: Core) -> Array:
    """The part of each mode's value that does not depend on its subcarriers, rounded upwards."""
    modes, utility = core.modes, core.utility
    rate = utility.wanted(modes.rate_price)
    worth, paid = utility.worth(rate), modes.rate_price * rate
    value = worth - paid + 4 * SUM_ERROR * (np.abs(worth) + paid)
    if core.batch.user_power is not None:
        value += np.where(modes.own_price > 0, modes.own_price * core.user_power * (1 + 4 * SUM_ERROR), 0.0)
    if core.batch.with_quota:
        value -= np.vecdot(core.usage, core.shared.quota_price[modes.row]) * (1 - 4 * SUM_ERROR)
    return np.where(rate < np.inf, value, np.inf)


@quiet
def evaluate(core: Core) -> Priced:
    modes = core.modes
    users, _, subcarriers = core.batch.sizes
    rate, worth = option_worth(core)
    net = worth - core.shared.subcarrier_price[core.option_row, core.options.subcarrier]
    best_net = core.by_subcarrier(net)

    falling = np.sort(best_net, axis=1)[:, ::-1]
    count = np.minimum(np.maximum((falling > 0).sum(axis=1), modes.fewest), modes.most)
    each = np.arange(len(modes))
    last = np.where(count > 0, falling[each, count - 1], np.inf)
    following = np.where(count < subcarriers, falling[each, np.minimum(count, subcarriers - 1)], -np.inf)
    taken = np.where(np.arange(subcarriers) < count[:, None], falling, 0.0).sum(axis=1)
    value = taken * (1 + SUM_ERROR * np.sign(taken)) + own_terms(core)
    value = np.where((modes.fewest <= modes.most) & (taken != -np.inf), value, -np.inf)

    user_value = largest_by(core.owner, value, len(core) * users)
    by_row = user_value.reshape(-1, users)
    return Priced(
        bound=np.where((by_row == -np.inf).any(axis=1), -np.inf, by_row.sum(axis=1) + rent(core)),
        user_value=by_row,
        rate=rate,
        net=net,
        best_net=best_net,
        mode_value=value,
        mode_regret=np.where(value == -np.inf, np.inf, user_value[core.owner] - value),
        worst_taken=np.where(count < modes.most, np.minimum(last, 0.0), last),
        best_left=np.where(count > modes.fewest, np.maximum(following, 0.0), following),
    )


def settled(core: Core) -> Core:
    """With better rate prices for the shared prices as they are. A mode's value is convex in its own."""
    lowest, value = np.where(core.can_be_sated, 0.0, core.utility.weight), evaluate(core).mode_value
    for factor in MODES.settling:
        for tried in (core.modes.rate_price * factor, np.maximum(core.modes.rate_price / factor, lowest)):
            trial = evaluate(core.with_(modes=core.modes.with_(rate_price=tried))).mode_value
            rate_price, value = np.where(trial < value, tried, core.modes.rate_price), np.fmin(trial, value)
            core = core.with_(modes=core.modes.with_(rate_price=rate_price))
    return core


@quiet
def own_regret(core: Core, priced: Priced) -> Array:
    """How far a user's term falls if it takes an option."""
    options = core.options
    here = priced.best_net.take(options.mode * core.batch.sizes[2] + options.subcarrier)
    return priced.mode_regret[options.mode] + np.maximum(priced.worst_taken[options.mode], here) - priced.net


@quiet
def option_regret(core: Core, priced: Priced, enough: Array) -> Array:
    """How far D falls if an option is taken: its user must have that subcarrier, and all others must do without.

    Regrets beyond `enough` (B,) are not told apart.
    """
    modes, options = core.modes, core.options
    without = np.fmax(priced.best_net - priced.best_left[:, None], 0.0) + priced.mode_regret[:, None]
    starts = np.diff(core.owner, prepend=-1) > 0
    rows = modes.row[starts]
    without = np.minimum(np.minimum.reduceat(without, np.flatnonzero(starts)), enough[rows, None])
    all_without = np.add.reduceat(without, np.flatnonzero(np.diff(rows, prepend=-1)))
    others = all_without[core.option_row, options.subcarrier]
    others -= without[np.cumsum(starts)[options.mode] - 1, options.subcarrier]
    return own_regret(core, priced) + others


def reduced(core: Core, priced: Priced, cutoff: Array) -> Core:
    """Without the modes and options that no allocation worth more than `cutoff` uses. D must be above it."""
    budget = (priced.bound - cutoff) * (1 + SAFETY)
    core = core.with_options(~(option_regret(core, priced, 2 * budget) > budget[core.option_row]))
    dropped = priced.mode_regret > budget[core.modes.row]
    return core.with_modes(np.flatnonzero(~dropped)) if dropped.any() else core
