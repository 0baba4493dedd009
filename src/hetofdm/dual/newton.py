"""The dual bound by Newton's method on a smoothed dual function, with less smoothing at each stage."""

from dataclasses import dataclass

import numpy as np

from hetofdm.arrays import Array
from hetofdm.batch import Batch, Rows, quiet
from hetofdm.dual.function import Bound, Domain, evaluate, first_prices, proven
from hetofdm.dual.smoothed import Evaluator, Smoothed
from hetofdm.stepping import LONGEST_STEP, backtrack, projected_step

FIRST_SMOOTHING = 0.3  # tau, relative to the highest rate price
SHRINK = 0.2  # of tau, from one stage to the next
CENTRED = 1.0  # a stage ends when Newton's step promises less than this times tau
GROWTH = 2.0  # of the trust radius, after a good step
MAX_EVALUATIONS = 400


@dataclass
class Relaxation(Bound):
    """A bound, with the last smoothed optimum: its shares round well, and it warm-starts similar problems."""

    centre: Array  # (B, U + C)
    tau: Array  # (B,)


@dataclass
class _Search(Rows):
    """The realisations still being solved."""

    row: Array
    domain: Domain
    cutoff: Array
    prices: Array  # the last accepted point
    value: Array  # the smoothed D there, which a smaller tau only lowers; inf accepts any next point
    step: Array
    slope: Array
    radius: Array
    tau: Array
    smoothing: Array


@quiet
def newton(
    batch: Batch,
    tolerance: float = 1e-6,
    *,
    overhead: float = 0.0,
    start: Array | None = None,
    smoothing: float = FIRST_SMOOTHING,
    cutoff: Array | float = -np.inf,
) -> Relaxation:
    """Minimise D to a relative `tolerance`, or until it falls to `cutoff`.

    Args:
        overhead: Signalling overhead on each used subcarrier, in nats.
        start: Prices to start from.
        smoothing: The first tau, relative to the highest rate price. Less suits a good start.
    """
    count, users = batch.weights.shape
    domain = Domain.of(batch)
    prices = first_prices(batch, domain) if start is None else domain.admit(start)
    tau = smoothing * prices[:, :users].max(axis=1)
    best = Relaxation(
        np.full(count, np.inf), prices.copy(), np.zeros(count, int), np.zeros(count, bool), prices.copy(), tau
    )
    search = _Search(
        row=np.arange(count),
        domain=domain,
        cutoff=np.where(batch.starved, np.inf, np.maximum(cutoff, np.nextafter(batch.floor, -np.inf))),
        prices=prices,
        value=np.full(count, np.inf),
        step=np.zeros_like(prices),
        slope=np.zeros(count),
        radius=np.full(count, min(1.0, 10 * smoothing)),
        tau=tau.copy(),
        smoothing=np.full(count, smoothing),
    )
    smoothed = Evaluator(batch, overhead)
    for _ in range(MAX_EVALUATIONS):
        if len(search) == 0:
            break
        row, tau = search.row, search.tau
        trial = np.maximum(search.prices * np.exp(search.step), search.domain.lower)
        at = smoothed(row, trial, tau)
        linear = search.domain.linear_part(trial)
        at.exact += linear
        at.value += linear
        at.gradient += trial * search.domain.slope
        best.evaluations[row] += 1
        lower = at.exact < best.value[row]
        best.value[row[lower]], best.prices[row[lower]] = at.exact[lower], trial[lower]

        accepted, solved = _advance(search, trial, at, users, tolerance)
        best.centre[row[accepted]], best.tau[row[accepted]] = trial[accepted], tau[accepted]
        solved |= at.exact <= search.cutoff
        best.converged[row] = solved
        stuck = (search.smoothing < 1e-15) | (search.radius < 1e-15) | ~(search.prices.max(axis=1) < 1e140)
        if (solved | stuck).any():
            search = search[~(solved | stuck)]
    best.value = proven(batch, evaluate(batch.gain, domain, best.prices, overhead)[0])
    return best


def _advance(search: _Search, trial: Array, at: Smoothed, users: int, tolerance: float) -> tuple[Array, Array]:
    """Judge the trial point and plan the next. Returns where it was accepted, and where it is optimal."""
    rise = at.value - search.value
    noise = 1e-14 * np.vecdot(trial, np.abs(search.domain.slope))
    highest = trial[:, :users].max(axis=1)
    accepted = rise <= 1e-4 * search.slope + noise + 1e-14 * highest
    fraction = backtrack(rise, search.slope, np.vecdot(at.gradient, search.step))
    shorter = search.step * fraction[:, None]
    radius = np.where(accepted, np.minimum(GROWTH * search.radius, LONGEST_STEP), np.abs(shorter).max(axis=1))

    frozen = search.domain.frozen | ~accepted[:, None]
    room = np.log(search.domain.lower / trial)
    step = projected_step(at.gradient, at.hessian, room, frozen, radius)
    slope = np.vecdot(at.gradient, step)
    # D exceeds its minimum by about the slack plus what Newton's step promises. That promise says little
    # where the radius cut the step short, or while a constraint is plainly unmet.
    pull = np.where(frozen | ((room > -1e-13) & (at.gradient > 0)), 0.0, np.abs(at.gradient))
    promise = np.abs(slope) + np.vecdot(pull, np.abs(step) > 0.3 * radius[:, None])
    unmet = (np.where(frozen, 0.0, -at.gradient) / (trial * np.abs(search.domain.slope) + 1e-300)).max(axis=1)
    allowed = tolerance * np.abs(at.exact) + noise + 1e-90
    solved = accepted & (unmet <= 0.02) & (at.slack + promise + 2 * tolerance**0.5 * pull.sum(axis=1) <= allowed)
    centred = accepted & ~solved & (promise <= CENTRED * search.tau) & (at.slack > 0.7 * allowed) & (unmet <= 0.5)

    shrink = np.where(centred, np.clip(0.5 * allowed / at.slack, SHRINK, 0.5), 1.0)
    if centred.any():
        # The optimum moves almost linearly with tau, so follow its tangent into the next stage.
        rows = np.flatnonzero(centred)
        ahead = at.gradient[rows] + at.drift[rows] * (shrink[rows, None] - 1)
        step[rows] = projected_step(ahead, at.hessian[rows], room[rows], frozen[rows], radius[rows])
    # Prices that have outgrown tau would leave the function as good as unsmoothed. Tau follows them only
    # part of the way, because near infeasibility the prices in turn follow tau.
    outgrown = accepted & ~centred & (search.smoothing * highest > 20 * search.tau)
    step[outgrown] = 0.0
    search.smoothing = search.smoothing * np.where(outgrown, 0.5, shrink)
    search.tau = np.where(outgrown, search.smoothing * highest, search.tau * shrink)

    search.prices = np.where(accepted[:, None], trial, search.prices)
    search.value = np.where(outgrown, np.inf, np.where(accepted, at.value, search.value))
    search.step = np.where(accepted[:, None], step, shorter)
    search.slope = np.where(accepted, slope, search.slope * fraction)
    search.radius = radius
    return accepted, solved
