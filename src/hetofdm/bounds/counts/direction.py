"""Newton's direction for the relaxation's optimality conditions.

Entries, modes and users are eliminated in closed form. That leaves each row a positive definite system in the prices
of its limits: a diagonal with a border, and three terms of rank one for each mode.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hetofdm.bounds.counts.program import Program, Response
from hetofdm.kernels.arrays import Array

RIDGE = 1e-13  # relative weight on the diagonal, against the cancellation between the terms
WIDE = 2.0  # with this many limits for each term of rank one, it pays to eliminate the subcarriers instead


@dataclass
class Point:
    """Four kinds of amount, each with a price whose product with it vanishes at the optimum; or a step in these.

    The kinds are: an entry's share x, with its loss; the rest y - x, with the entry's gain; what is left of a
    limit, with the margin of its price; and a mode's surplus rate, with the margin of its rate price.
    """

    amounts: tuple[Array, ...]
    prices: tuple[Array, ...]
    mode_share: Array
    count_price: Array


def _narrow_solver(terms: Array, signs: Array, diagonal: Array, border: Array) -> Callable[[Array], Array]:
    from scipy.linalg import blas, lapack

    stations, lowering = border.shape[1], int(np.searchsorted(signs, 0))
    matrix = blas.dsyrk(-1.0, terms[:lowering].T, lower=True)
    if lowering < len(signs):
        matrix = blas.dsyrk(1.0, terms[lowering:].T, 1.0, matrix, lower=True, overwrite_c=True)
    matrix[stations:, :stations] += border[stations:]
    matrix.T.ravel()[:: len(diagonal) + 1] += diagonal
    factor, failed = lapack.dpotrf(matrix, lower=True, clean=False, overwrite_a=True)
    return lambda target: target * np.nan if failed else lapack.dpotrs(factor, target, lower=True)[0]


def _wide_solver(terms: Array, signs: Array, diagonal: Array, border: Array) -> Callable[[Array], Array]:
    """The same system, with one more unknown for each term of rank one and none for the subcarriers."""
    from scipy.linalg import lapack

    stations = border.shape[1]
    coupling = np.vstack([border[stations:].T, terms[:, stations:]])
    scaled = coupling / diagonal[stations:]
    matrix = np.diag(np.concatenate([diagonal[:stations], -signs])) - scaled @ coupling.T
    matrix[stations:, :stations] += terms[:, :stations]
    matrix[:stations, stations:] += terms[:, :stations].T
    scale = np.concatenate([diagonal[:stations] ** -0.5, np.ones(len(terms))])
    factor, pivots, _ = lapack.dgetrf(matrix * scale * scale[:, None])

    def solve(target: Array) -> Array:
        reduced = -scaled @ target[stations:]
        reduced[:stations] += target[:stations]
        inner = scale * lapack.dgetrs(factor, pivots, reduced * scale)[0]
        return np.concatenate([inner[:stations], target[stations:] / diagonal[stations:] - inner @ scaled])

    return solve


class System:
    """The conditions linearised at `point`, and factored for the `live` rows."""

    def __init__(self, program: Program, point: Point, at: Response, live: Array) -> None:
        self.program, self.point, self.at = program, point, at
        share, rest, left, surplus = point.amounts
        loss, gain, limit_margin, rate_margin = point.prices
        entries, count = program.mode_entries, program.count
        # An entry's share moves by `ease` times its profit's change, and by `drag` times that of its mode's share.
        self.pull, self.push = gain / rest, loss / share
        self.ease = ease = 1 / (self.pull + self.push)
        self.drag = drag = ease * self.pull
        self.rate = at.rate * entries.spread(program.rate_binds)
        bending = share * at.free

        # Measuring the rates from their mean separates a mode's count price from its rate price.
        counted = ease * count
        count_stiffness = entries.sum(counted * count) + 1e-300
        self.mean_rate = entries.sum(counted * self.rate) / count_stiffness
        excess = self.rate - entries.spread(self.mean_rate) * count
        rated = ease * excess
        own_bend = np.where(program.rate_binds, entries.sum(bending) / at.rate_price, 0.0)
        rate_stiffness = entries.sum(rated * excess) + own_bend + surplus / rate_margin
        self.count_scale, self.rate_scale = count_stiffness**-0.5, rate_stiffness**-0.5
        count_link = program.most - entries.sum(drag * count)
        rate_link = entries.sum(drag * self.rate) - program.min_rate * program.rate_binds + self.mean_rate * count_link
        self.count_link, self.rate_link = count_link * self.count_scale, rate_link * self.rate_scale
        share_stiffness = entries.sum(drag * self.push) + self.count_link**2 + self.rate_link**2
        self.share_scale = share_stiffness**-0.5
        self.mobility = 1 / (share_stiffness * program.user_modes.spread(program.user_modes.sum(1 / share_stiffness)))

        power_price = at.limit_price[program.station_limit]
        bend = bending * program.drawing / power_price
        counted *= entries.spread(self.count_scale)
        rate_scale = entries.spread(-self.rate_scale)
        rated *= rate_scale
        cross_bend = bend * rate_scale * entries.spread(program.rate_binds)
        rate_link = entries.spread(self.rate_link)
        dragged = drag + counted * entries.spread(self.count_link) + rated * rate_link
        terms = self._terms(
            (counted * at.power, rated * at.power + cross_bend, dragged * at.power + cross_bend * rate_link),
            (counted, rated, dragged),
        )

        eased_power = ease * at.power
        power_stiffness = eased_power * at.power + bend * entries.spread(at.rate_price) / power_price
        diagonal = (program.by_limit(power_stiffness, ease) + left / limit_margin) * (1 + RIDGE)
        cells = (program.n_limits + 1) * program.stations
        border = np.bincount(program.subcarrier_station, eased_power, cells).reshape(-1, program.stations)
        self.rows = []
        for row, limits, own in program.blocks:
            if live[row]:
                width = limits.stop - limits.start
                block, signs = terms[own, :width], program.signs[own]
                solver = _wide_solver if width > WIDE * len(signs) else _narrow_solver
                self.rows.append((limits, own, block, solver(block, signs, diagonal[limits], border[limits])))

    def _terms(self, by_station: tuple[Array, ...], by_subcarrier: tuple[Array, ...]) -> Array:
        """The terms of rank one, a row each, from what the entries add to a mode's three kinds."""
        from scipy.sparse import csr_array

        program = self.program
        stations, modes = program.stations, len(program.weight)
        cells = (program.n_terms + 1) * program.width
        terms = np.bincount(program.term_cell, np.concatenate(by_subcarrier), cells).reshape(-1, program.width)
        for rows, power in zip(program.term_of, by_station, strict=True):
            sums = (
                program.mode_entries.sum(power)
                if stations == 1
                else np.bincount(program.station_cell, power, modes * stations)
            )
            terms[rows, :stations] = sums.reshape(modes, stations)
        torn, rows = program.torn, program.term_of[2, program.torn]
        edges = np.append(program.siblings.starts, len(torn))
        mean = csr_array((self.mobility[torn], rows, edges), (len(edges) - 1, len(terms))) @ terms
        terms[rows] = (program.siblings.spread(mean) - terms[rows]) * self.share_scale[torn, None]
        return terms

    def direction(self, entry_target: Array, limit_target: Array, mode_target: Array) -> Point:
        """The step after which each amount times its price is its target, to first order."""
        program, point, at = self.program, self.point, self.at
        share, rest, left, surplus = point.amounts
        loss, gain, limit_margin, rate_margin = point.prices
        entries = program.mode_entries
        aimed_loss, aimed_gain = entry_target / share, entry_target / rest
        aimed_left, aimed_surplus = limit_target / limit_margin, mode_target / rate_margin
        imbalance = at.profit - aimed_gain + aimed_loss
        next_share = share + self.ease * imbalance

        limit_error = program.volume - program.by_limit(next_share * at.power, next_share) - aimed_left
        count_error = program.most * point.mode_share - entries.sum(next_share * program.count)
        owed = np.where(program.rate_binds, program.min_rate * point.mode_share, -1.0)
        rate_error = entries.sum(next_share * self.rate) - owed - aimed_surplus + self.mean_rate * count_error
        count_error, rate_error = count_error * self.count_scale, rate_error * self.rate_scale
        value = entries.sum(aimed_gain + self.drag * imbalance) + point.count_price * program.most
        value -= (at.rate_price - program.weight) * program.min_rate
        value -= self.count_link * count_error + self.rate_link * rate_error
        value -= program.user_modes.spread(program.user_modes.sum(value * self.mobility))
        local = np.empty(program.n_terms + 1)
        local[program.term_of] = count_error, rate_error, value * self.share_scale
        local[-1] = 0.0

        limit_step, signed = np.zeros(program.n_limits), local[:-1] * program.signs
        for limits, own, terms, solve in self.rows:
            limit_step[limits] = step = solve(-limit_error[limits] - signed[own] @ terms)
            local[own] += terms @ step
        count_part, rate_part, share_part = local[program.term_of]
        mode_step = share_part * self.share_scale
        rate_step = -(rate_part + self.rate_link * mode_step) * self.rate_scale
        count_step = -(count_part + self.count_link * mode_step) * self.count_scale + self.mean_rate * rate_step

        change = entries.spread(rate_step) * self.rate - entries.spread(count_step) * program.count
        change -= program.charged(limit_step, at.power)
        own_step = entries.spread(mode_step)
        share_step = self.ease * (change + imbalance) + self.drag * own_step
        rest_step = own_step - share_step
        left_step = aimed_left - left - left / limit_margin * limit_step
        surplus_step = aimed_surplus - surplus - surplus / rate_margin * rate_step
        loss_step = aimed_loss - loss - self.push * share_step
        gain_step = aimed_gain - gain - self.pull * rest_step
        return Point(
            (share_step, rest_step, left_step, surplus_step),
            (loss_step, gain_step, limit_step, rate_step),
            mode_step,
            count_step,
        )
