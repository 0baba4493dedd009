"""Newton's direction for the relaxation's optimality conditions. The numbers are those of docs/interior-point.md."""

from dataclasses import dataclass

import numpy as np

from hetofdm.bounds.counts.limit_system import LimitLayout, LimitSystem
from hetofdm.bounds.counts.program import POWER, RATE, Program, Response
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rows import Segments
from hetofdm.kernels.tolerances import TINY
from hetofdm.kernels.tuning import PATH


@dataclass
class Point:
    """Four kinds of amount, each with a price whose product with it vanishes at the optimum; or a step in these.

    The kinds are: an entry's share x, with the part of its profit below zero (`down`); the rest y - x, with the part
    above zero (`up`); what is left of a limit, with the margin of its price; and what is left of an own row other
    than the count, with its margin.
    """

    amounts: tuple[Array, ...]
    prices: tuple[Array, ...]
    mode_share: Array  # y
    count_price: Array  # mu


def _factor(block: Array) -> Array:
    """(9): for all modes at once, L with block = L J L^T, where J is the identity but for a last entry of -1."""
    size, factor = len(block), np.zeros(block.shape)
    for i in range(size):
        for k in range(i):
            factor[i, k] = (block[i, k] - (factor[i, :k] * factor[k, :k]).sum(axis=0)) / factor[k, k]
        pivot = np.abs(block[i, i] - (factor[i, :i] ** 2).sum(axis=0))
        factor[i, i] = np.sqrt(np.maximum(pivot, PATH.ridge * np.abs(block[i, i]) + TINY))
    return factor


def _forward(factor: Array, values: Array, of_modes: Segments | None = None) -> Array:
    """Overwrite `values` with L^-1 values. Their last axis runs over the modes, or over the entries `of_modes`."""
    spread = (lambda each: each) if of_modes is None else of_modes.spread
    for i in range(len(factor)):
        for k in range(i):
            values[i] -= spread(factor[i, k]) * values[k]
        values[i] *= spread(1 / factor[i, i])
    return values


def _backward(factor: Array, values: Array) -> Array:
    """Overwrite `values` with L^-T values."""
    for i in reversed(range(len(factor))):
        values[i] = (values[i] - (factor[i + 1 :, i] * values[i + 1 :]).sum(axis=0)) / factor[i, i]
    return values


class System:
    """The conditions linearised at `point`, and factored for the `live` rows."""

    def __init__(self, program: Program, layout: LimitLayout, point: Point, at: Response, live: Array) -> None:
        self.program, self.point, self.at = program, point, at
        share, rest, left, own_left = point.amounts
        down, up, limit_margin, own_margin = point.prices
        entries, n_own = program.mode_entries, len(at.own_draw)

        # (5): an entry's share moves by E times the change of its profit, and by F times that of its mode's share.
        self.down_ratio, self.up_ratio = down / share, up / rest
        self.e = e = 1 / (self.down_ratio + self.up_ratio)
        self.f = f = e * self.up_ratio

        # (4): where a rate follows the prices, its profit has the Hessian kappa v v^T.
        v_power = np.where(program.size > 0, -1 / at.power_price, 0)
        v_own = {RATE: entries.spread(np.where(program.binds[RATE], 1 / at.rate_price, 0.0))}
        if n_own > POWER:
            v_own[POWER] = v_power * program.entry_binds[POWER]
        v_station, held_curvature = v_power * program.drawing, share * at.curvature

        # (8a), (8b): the lower triangle of B, and C. `tie` is what multiplies an entry's draws in them.
        tie = np.empty((n_own + 1, len(share)))
        np.multiply(e, at.own_draw, out=tie[:n_own])
        tie[n_own] = f
        block = np.empty((n_own + 1, n_own + 1, len(point.mode_share)))
        for i in range(n_own + 1):
            block[i, : min(i + 1, n_own)] = entries.sum(tie[i] * at.own_draw[: i + 1])
        block[n_own, :n_own] -= program.capacity
        block[n_own, n_own] = -entries.sum(f * self.down_ratio)
        by_station = tie * at.power
        for i, v in v_own.items():
            by_station[i] += held_curvature * v * v_station
            block[i, i] += own_left[i - 1] / own_margin[i - 1]
            for k in range(RATE, i + 1):
                block[i, k] += entries.sum(held_curvature * v * v_own[k])
        by_leading = layout.by_leading_limit(by_station)
        by_leading[n_own, program.stations :] = program.usage.T

        # (9), (10): eliminate the blocks, and then the users' prices.
        self.factor = factor = _factor(block)
        along = 1 / factor[n_own, n_own]
        self.unit = along / program.user_modes.spread(np.sqrt(program.user_modes.sum(along**2)))
        terms = layout.terms(_forward(factor, by_leading), _forward(factor, tie * program.size, entries), self.unit)

        # (8c), (11): the diagonal and the border of H. What remains is a system in the prices of the limits.
        moved_power, moved_count = e * at.power, e * program.size
        diagonal = program.by_limit(moved_power * at.power + held_curvature * v_station**2, moved_count * program.size)
        diagonal = (diagonal + left / limit_margin) * (1 + PATH.ridge)
        self.limits = LimitSystem(layout, terms, diagonal, moved_power * program.size, live)

    def direction(self, entry_target: Array, limit_target: Array, mode_target: Array) -> Point:
        """The step after which each amount times its price is its target tau (3c), to first order."""
        program, point, at = self.program, self.point, self.at
        share, rest, left, own_left = point.amounts
        down, up, limit_margin, own_margin = point.prices
        entries, users = program.mode_entries, program.user_modes
        aimed_down, aimed_up = entry_target / share, entry_target / rest
        aimed_left, aimed_own_left = limit_target / limit_margin, mode_target / own_margin

        # (6): sigma and rho (`own`), from the shares that the entries would have if no price changed.
        imbalance = at.profit - aimed_up + aimed_down
        drifted = share + self.e * imbalance
        used = program.by_limit(drifted * at.power, drifted * program.size, point.mode_share)
        own = np.empty(self.factor.shape[1:])
        own[:-1] = entries.sum(drifted * at.own_draw) - program.capacity * point.mode_share
        own[RATE:-1] += aimed_own_left - ~program.binds[RATE:]  # a dummy row says that what is left is 1
        value = entries.sum(aimed_up + self.f * imbalance) + at.constant  # the left side of (3b)
        own[-1] = value - users.spread(users.sum(value * self.unit**2))  # a guess of theta, against cancellation
        own = _forward(self.factor, own)  # (10)
        own[-1] -= self.unit * users.spread(users.sum(self.unit * own[-1]))

        # (11), (12): the limits' prices, and from them each mode's own prices and its share.
        limit_step, own = self.limits.solve(used + aimed_left - program.volume, own)  # `own` is now eta
        own[-1] *= -1  # J
        own = _backward(self.factor, own)  # xi
        own_step, mode_step = own[:-1], -own[-1]

        # (4), (5), (13): the entries' shares, and the other factor of each product.
        change = -(entries.spread(own_step) * at.own_draw).sum(axis=0)
        change -= limit_step[program.station_limit] * at.power + program.subcarrier_cost(limit_step)
        share_step = self.e * (change + imbalance) + self.f * entries.spread(mode_step)
        rest_step = entries.spread(mode_step) - share_step
        left_step = aimed_left - left - left / limit_margin * limit_step
        own_left_step = aimed_own_left - own_left - own_left / own_margin * own_step[RATE:]
        down_step = aimed_down - down - self.down_ratio * share_step
        up_step = aimed_up - up - self.up_ratio * rest_step
        amounts = share_step, rest_step, left_step, own_left_step
        return Point(amounts, (down_step, up_step, limit_step, own_step[RATE:]), mode_step, own_step[0])
